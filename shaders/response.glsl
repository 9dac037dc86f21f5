// What the liquid crystal passes during a field's flash. Mirrors optics/liquid_crystal.py
// and optics/measured_lc.py.
uniform sampler2DArray lc;  // square roots; layer = field * SUBPIXELS + sub-pixel

float written(vec2 pixel, float field, int subpixel) {
    float root = textureLod(lc, vec3(pixel, field * float(SUBPIXELS) + float(subpixel)), 0.0).r;
    return root * root;
}

#if SLOW_LC
uniform sampler2DArray row_weights;  // a layer for each field; OpenGL clamps to the last one

#if MEASURED_PARTS
#define SEGMENTS (FIELDS * MEASURED_PARTS)
#define WEIGHT_TEXELS (6 * MEASURED_PARTS)
#include "stepping.glsl"
uniform sampler2D steps;  // a row for each field: the decay of its data, and of any black

struct Terms { vec3 parts[3 * MEASURED_PARTS]; };  // each one's goal, starting level and speed

Terms lc_terms(vec2 pixel, float field, int subpixel) {
    // Unlike below, the cycle is not turned: the passes must start where the CPU's do.
    float wanted[FIELDS];
    for (int f = 0; f < FIELDS; f++) {
        wanted[f] = written(pixel, float(f), subpixel);
        for (int part = 0; part < MEASURED_PARTS; part++) {
            ivec2 at = ivec2(2 * part, min(f, textureSize(steps, 0).y - 1));
            int i = f * MEASURED_PARTS + part;
            decays[i] = mat2x4(texelFetch(steps, at, 0), texelFetch(steps, at + ivec2(1, 0), 0));
            goals[i] = part == 0 ? wanted[f] : 0.0;
        }
    }
#if OVERDRIVEN
    for (int f = 0; f < FIELDS; f++) {
        int last = (f + FIELDS - 1) % FIELDS;
        float before = wanted[last];
#if MEASURED_PARTS > 1
        before *= at_speed(decays[2 * last + 1], texelFetch(speeds, step_at(before, 0.0), 0).r);
#endif
        goals[f * MEASURED_PARTS] = overdriven(before, wanted[f], f);
    }
#endif
    guess_start();
    for (int n = 0; n < PASSES; n++) settle();
    Terms terms;
    for (int part = 0; part < 3 * MEASURED_PARTS; part++) {
        int i = ((int(field + 0.5) + FIELDS - 1) * MEASURED_PARTS + part) % SEGMENTS;
        terms.parts[part] = vec3(goals[i], levels[i], speed[i]);
    }
    return terms;
}

float flash_mean(Terms terms, sampler2DArray table, vec3 at, float texel) {
    float mean = 0.0;
    vec3 next = vec3(texel, 0.0, 0.0);
    for (int part = 0; part < 3 * MEASURED_PARTS; part++, at += 2.0 * next) {
        mat2x4 weights = mat2x4(textureLod(table, at, 0.0), textureLod(table, at + next, 0.0));
        mean += weighted(weights, terms.parts[part].x, terms.parts[part].y, terms.parts[part].z);
    }
    return mean;
}
#else
#define Terms mat3x4
#define WEIGHT_TEXELS 3

// What is left of a gap after rising data, falling data and inserted black; and overdrive's gains.
#if UNEQUAL
uniform sampler2D steps;  // a row for each field
vec3 decay_of(float field) { return texelFetch(steps, ivec2(0, int(field)), 0).xyz; }
vec2 boost_of(float field) { return texelFetch(steps, ivec2(1, int(field)), 0).xy; }
#else
flat in vec3 lc_decay;
flat in vec2 lc_boost;
vec3 decay_of(float field) { return lc_decay; }
vec2 boost_of(float field) { return lc_boost; }
#endif

// What the weights multiply: a column each for the field before, this one and the one after.
mat3x4 lc_terms(vec2 pixel, float field, int subpixel) {
    // The cycle is turned so that it starts one field before this one.
    float wanted[FIELDS], goal[FIELDS];
    vec3 left[FIELDS];
    vec2 push[FIELDS];
    for (int i = 0; i < FIELDS; i++) {
        float turned = field + float((i + FIELDS - 1) % FIELDS);
        if (turned > float(FIELDS) - 0.5) turned -= float(FIELDS);
        wanted[i] = written(pixel, turned, subpixel);
        left[i] = decay_of(turned);
        push[i] = boost_of(turned);
    }
    for (int i = 0; i < FIELDS; i++) {
        float assumed = wanted[(i + FIELDS - 1) % FIELDS] * left[(i + FIELDS - 1) % FIELDS].z;
        float change = wanted[i] - assumed;
        goal[i] = clamp(assumed + change * (change > 0.0 ? push[i].x : push[i].y), 0.0, 1.0);
    }

    float state = goal[FIELDS - 1];
    for (int n = 0; n < NEWTON_STEPS; n++) {
        float end = state, slope = 1.0;
        for (int i = 0; i < FIELDS; i++) {
            float gap = end - goal[i];
            float kept = gap < 0.0 ? left[i].x : left[i].y;
            end = left[i].z * (goal[i] + gap * kept);
            slope *= left[i].z * kept;
        }
        state += (end - state) / (1.0 - slope);
    }

    mat3x4 terms;
    for (int i = 0; i < 3; i++) {
        float held = goal[i % FIELDS];
        float gap = state - held;
        float end = held + gap * (gap < 0.0 ? left[i % FIELDS].x : left[i % FIELDS].y);
        terms[i] = vec4(held, min(gap, 0.0), max(gap, 0.0), end);
        state = left[i % FIELDS].z * end;
    }
    return terms;
}

// The mean over one flash, whose weights are the three texels from `at`, `texel` apart.
float flash_mean(mat3x4 terms, sampler2DArray table, vec3 at, float texel) {
    float mean = 0.0;
    for (int i = 0; i < 3; i++) {
        mean += dot(terms[i], textureLod(table, at + vec3(float(i) * texel, 0.0, 0.0), 0.0));
    }
    return mean;
}
#endif

float passed(vec2 pixel, float field, int subpixel) {
    float texel = 1.0 / float(WEIGHT_TEXELS);
    vec3 at = vec3(0.5 * texel, pixel.y, field);
    return flash_mean(lc_terms(pixel, field, subpixel), row_weights, at, texel);
}
#else
#define passed written
#endif

// What the liquid crystal passes during a field's flash. Mirrors optics/liquid_crystal.py.
uniform sampler2DArray lc;  // layer = field * SUBPIXELS + sub-pixel

float written(vec2 pixel, float field, int subpixel) {
    return textureLod(lc, vec3(pixel, field * float(SUBPIXELS) + float(subpixel)), 0.0).r;
}

#if SLOW_LC
uniform sampler2D row_weights;
flat in vec3 lc_decay;  // after rising data, falling data and inserted black
flat in vec2 lc_boost;

float passed(vec2 pixel, float field, int subpixel) {
    // The cycle is turned so that it starts one field before this one.
    float wanted[FIELDS], goal[FIELDS];
    for (int i = 0; i < FIELDS; i++) {
        float turned = field + float((i + FIELDS - 1) % FIELDS);
        if (turned > float(FIELDS) - 0.5) turned -= float(FIELDS);
        wanted[i] = written(pixel, turned, subpixel);
    }
    for (int i = 0; i < FIELDS; i++) {
        float assumed = wanted[(i + FIELDS - 1) % FIELDS] * lc_decay.z;
        float change = wanted[i] - assumed;
        goal[i] = clamp(assumed + change * (change > 0.0 ? lc_boost.x : lc_boost.y), 0.0, 1.0);
    }

    float state = goal[FIELDS - 1];
    for (int n = 0; n < NEWTON_STEPS; n++) {
        float end = state, slope = 1.0;
        for (int i = 0; i < FIELDS; i++) {
            float gap = end - goal[i];
            float left = gap < 0.0 ? lc_decay.x : lc_decay.y;
            end = lc_decay.z * (goal[i] + gap * left);
            slope *= lc_decay.z * left;
        }
        state += (end - state) / (1.0 - slope);
    }

    float mean = 0.0;
    for (int i = 0; i < 3; i++) {
        vec4 weights = textureLod(row_weights, vec2((float(i) + 0.5) / 3.0, pixel.y), 0.0);
        float held = goal[i % FIELDS];
        float gap = state - held;
        float end = held + gap * (gap < 0.0 ? lc_decay.x : lc_decay.y);
        mean += weights.x * held + gap * (gap < 0.0 ? weights.y : weights.z) + weights.w * end;
        state = lc_decay.z * end;
    }
    return mean;
}
#else
#define passed written
#endif

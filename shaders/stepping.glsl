// An LC whose speed depends on the step. Mirrors optics/stepping.py.
// Whoever includes this defines SEGMENTS, and has a row of `decays` for each.
uniform sampler2D speeds;
uniform sampler2DArray gains;

float goals[SEGMENTS], levels[SEGMENTS + 1], speed[SEGMENTS];
mat2x4 decays[SEGMENTS];

ivec2 step_at(float start, float goal) {
    vec2 roots = sqrt(clamp(vec2(start, goal), 0.0, 1.0));
    return ivec2(roots * vec2(textureSize(speeds, 0) - 1) + 0.5);
}

// A polynomial of seven terms, highest power first. The eighth number is not part of it.
float at_speed(mat2x4 terms, float s) {
    float high = ((terms[0].x * s + terms[0].y) * s + terms[0].z) * s + terms[0].w;
    return ((high * s + terms[1].x) * s + terms[1].y) * s + terms[1].z;
}

float overdriven(float before, float wanted, int layer) {
    layer = min(layer, textureSize(gains, 0).z - 1);
    float gain = texelFetch(gains, ivec3(step_at(before, wanted), layer), 0).r;
    return clamp(before + (wanted - before) * gain, 0.0, 1.0);
}

void guess_start() {
    float level = 0.0, lasting = 1.0;
    for (int i = 0; i < SEGMENTS; i++) {
        float kept = max(decays[i][1].z, 0.0);
        level = mix(goals[i], level, kept);
        lasting *= kept;
    }
    levels[0] = level / max(1.0 - lasting, 1e-6);
}

// One pass: look up each segment's speed, and find the steady state with those.
void settle() {
    float kept[SEGMENTS], level = levels[0], lasting = 1.0;
    for (int i = 0; i < SEGMENTS; i++) {
        speed[i] = texelFetch(speeds, step_at(level, goals[i]), 0).r;
        kept[i] = at_speed(decays[i], speed[i]);
        level = goals[i] + (level - goals[i]) * kept[i];
        lasting *= kept[i];
    }
    levels[0] += (level - levels[0]) / max(1.0 - lasting, 1e-6);
    for (int i = 0; i < SEGMENTS; i++) levels[i + 1] = goals[i] + (levels[i] - goals[i]) * kept[i];
}

// The light of a segment, by weights for its gap and for its goal.
float weighted(mat2x4 weights, float goal, float level, float s) {
    return weights[1].w * goal + (level - goal) * at_speed(weights, s);
}

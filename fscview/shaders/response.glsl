// What the liquid crystal passes during a field's flash. Mirrors optics/liquid_crystal.py.
uniform sampler2DArray lc;  // layer = field * SUBPIXELS + sub-pixel

float written(ivec2 pixel, int field, int subpixel) {
    return texelFetch(lc, ivec3(pixel, field * SUBPIXELS + subpixel), 0).r;
}

#if SLOW_LC
uniform sampler2D row_weights;
uniform vec3 decay;  // after rising data, falling data and inserted black
uniform vec2 boost;

float passed(ivec2 pixel, int field, int subpixel) {
    // The cycle is turned so that it starts one field before this one.
    float wanted[FIELDS], goal[FIELDS];
    for (int i = 0; i < FIELDS; i++)
        wanted[i] = written(pixel, (field + FIELDS - 1 + i) % FIELDS, subpixel);
    for (int i = 0; i < FIELDS; i++) {
        float assumed = wanted[(i + FIELDS - 1) % FIELDS] * decay.z;
        float change = wanted[i] - assumed;
        goal[i] = clamp(assumed + change * (change > 0.0 ? boost.x : boost.y), 0.0, 1.0);
    }

    float state = goal[FIELDS - 1];
    for (int n = 0; n < NEWTON_STEPS; n++) {
        float end = state, slope = 1.0;
        for (int i = 0; i < FIELDS; i++) {
            float gap = end - goal[i];
            float left = gap < 0.0 ? decay.x : decay.y;
            end = decay.z * (goal[i] + gap * left);
            slope *= decay.z * left;
        }
        state += (end - state) / (1.0 - slope);
    }

    float mean = 0.0;
    for (int i = 0; i < 3; i++) {
        vec4 weights = texelFetch(row_weights, ivec2(i, pixel.y), 0);
        float held = goal[i % FIELDS];
        float gap = state - held;
        float end = held + gap * (gap < 0.0 ? decay.x : decay.y);
        mean += weights.x * held + gap * (gap < 0.0 ? weights.y : weights.z) + weights.w * end;
        state = decay.z * end;
    }
    return mean;
}
#else
#define passed written
#endif

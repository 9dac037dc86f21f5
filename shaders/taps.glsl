// One output of a banded matrix. A row of `taps` holds the first input, then the weights, four
// numbers to a texel. Input i is at `start + i * stride` in `source`.
// TAPS is the number of weights, for a loop that unrolls, or else 0.
// No texture here is filtered: textureLod is used since Mesa runs it faster than texelFetch.
vec3 apply_taps(sampler2D taps, float row, sampler2D source, vec2 start, vec2 stride) {
    int texels = TAPS > 0 ? TAPS / 4 + 1 : textureSize(taps, 0).x;
    float texel = 1.0 / float(texels);
    vec4 numbers = textureLod(taps, vec2(0.5 * texel, row), 0.0);
    start += (numbers.x - 1.0) * stride;
    vec3 total = vec3(0.0);
    for (int i = 1; i < 4; i++) {
        total += numbers[i] * textureLod(source, start + float(i) * stride, 0.0).rgb;
    }
    for (int t = 1; t < texels; t++) {
        numbers = textureLod(taps, vec2((float(t) + 0.5) * texel, row), 0.0);
        for (int i = 0; i < (TAPS > 0 ? min(4, TAPS + 1 - 4 * t) : 4); i++) {
            total += numbers[i] * textureLod(source, start + float(4 * t + i) * stride, 0.0).rgb;
        }
    }
    return total;
}

// One output of a banded matrix. A row of `taps` holds the first input, then TAPS weights, four
// numbers to a texel. Input i is at `start + i * stride` in `source`.
// No texture here is filtered: textureLod is used since Mesa runs it faster than texelFetch.
vec3 apply_taps(sampler2D taps, float row, sampler2D source, vec2 start, vec2 stride) {
    const float texel = 1.0 / float(TAPS / 4 + 1);
    vec4 numbers = textureLod(taps, vec2(0.5 * texel, row), 0.0);
    start += numbers.x * stride;
    vec3 total = vec3(0.0);
    for (int i = 1; i <= TAPS; i++) {
        if (i % 4 == 0) numbers = textureLod(taps, vec2((float(i / 4) + 0.5) * texel, row), 0.0);
        total += numbers[i % 4] * textureLod(source, start + float(i - 1) * stride, 0.0).rgb;
    }
    return total;
}

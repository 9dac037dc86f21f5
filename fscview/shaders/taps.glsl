// One output of a banded matrix. Row `index` of `taps` holds the first input, then TAPS weights,
// four numbers to a texel. Input i is at `start + i * stride` in `source`.
vec3 apply_taps(sampler2D taps, int index, sampler2D source, ivec2 start, ivec2 stride) {
    vec4 numbers = texelFetch(taps, ivec2(0, index), 0);
    start += int(numbers.x) * stride;
    vec3 total = vec3(0.0);
    for (int i = 1; i <= TAPS; i++) {
        if (i % 4 == 0) numbers = texelFetch(taps, ivec2(i / 4, index), 0);
        total += numbers[i % 4] * texelFetch(source, start + (i - 1) * stride, 0).rgb;
    }
    return total;
}

// One field: the backlight, times what the liquid crystal passes. Mirrors optics/light.py.
#include "taps.glsl"
#include "response.glsl"
#include "encode.glsl"

in vec2 place;
flat in mat3 open_colours[SUBPIXELS];
flat in mat3 closed_colours;
flat in vec3 field_and_lines;
out vec4 colour;

#if EVEN_BACKLIGHT
vec3 backlight(vec2 pixel) { return vec3(1.0); }  // its colour is in the matrices
#else
uniform sampler2D lines;
uniform sampler2D down;
vec3 backlight(vec2 pixel) {
    vec2 start = vec2(pixel.x, field_and_lines.y);
    return apply_taps(down, pixel.y, lines, start, vec2(0.0, field_and_lines.z));
}
#endif

#if SCANNED
// Each block's light arrives during its own flash, so what passes depends on where it came from.
uniform sampler2DArray tap_weights;  // for each tap: a flash's weights, then its share and line
vec3 passed_of_each(vec2 pixel, float field, int subpixel) {
    Terms terms = lc_terms(pixel, field, subpixel);
    int texels = textureSize(tap_weights, 0).x;
    float texel = 1.0 / float(texels);
    vec3 through = vec3(0.0), given = vec3(1e-20);
    for (int t = 0; t < texels; t += WEIGHT_TEXELS + 1) {
        vec3 at = vec3((float(t) + 0.5) * texel, pixel.y, field);
        vec2 tap = textureLod(tap_weights, at + vec3(float(WEIGHT_TEXELS) * texel, 0.0, 0.0), 0.0).xy;
        vec2 line = vec2(pixel.x, field_and_lines.y + tap.y * field_and_lines.z);
        vec3 lit = tap.x * textureLod(lines, line, 0.0).rgb;
        through += lit * flash_mean(terms, tap_weights, at, texel);
        given += lit;
    }
    return through / given;
}
#else
#define passed_of_each(pixel, field, subpixel) vec3(passed(pixel, field, subpixel))
#endif

// Row `index` of a table over evenly spaced square roots. Hardware filtering is too coarse.
vec3 look_up(sampler2D table, int index, float value) {
    int last = textureSize(table, 0).x - 1;
    float entry = sqrt(clamp(value, 0.0, 1.0)) * float(last);
    int below = min(int(entry), last - 1);
    return mix(texelFetch(table, ivec2(below, index), 0).rgb,
               texelFetch(table, ivec2(below + 1, index), 0).rgb, entry - float(below));
}

uniform sampler2D tone;   // each primary's transmittance, a row for each sub-pixel
uniform sampler2D codes;  // the panel's own code for a transmittance, a row for each sub-pixel
uniform sampler2D scales; // from correct.frag

vec3 light(vec2 pixel, float field) {
    vec3 lit = backlight(pixel);
    vec3 total = closed_colours * lit;
    for (int s = 0; s < SUBPIXELS; s++) {
        vec3 open = VIEW == VIEW_BACKLIGHT ? vec3(1.0) : passed_of_each(pixel, field, s);
#if TONE && SCANNED
        for (int c = 0; c < 3; c++) open[c] = look_up(tone, s, open[c])[c];
#elif TONE
        open = look_up(tone, s, open.r);
#endif
        total += open_colours[s] * (lit * open);
    }
    return total;
}

void main() {
    vec2 pixel = vec2(place.x, 1.0 - place.y);
    float field = field_and_lines.x;
#if VIEW == VIEW_LINEAR
    colour = vec4(light(pixel, field), 1.0);
#elif VIEW == VIEW_LC
    // These codes go down a video cable to a real panel, so they are not dithered.
    for (int c = 0; c < 3; c++) {
        int s = min(c, SUBPIXELS - 1);
        colour[c] = look_up(codes, s, written(pixel, field, s)).r;
    }
    colour.a = 1.0;
#elif VIEW == VIEW_CHANNELS
    colour = vec4(in_channels(light(pixel, field)), 1.0);
#else
    vec3 asked = in_channels(light(pixel, field));
#if CORRECTED
    asked = min(asked * textureLod(scales, pixel, 0.0).rgb, 1.0);
#endif
    colour = vec4(codes_of(asked, field), 1.0);
#endif
}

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

vec3 light(vec2 pixel, float field) {
    vec3 lit = backlight(pixel);
    vec3 total = closed_colours * lit;
    for (int s = 0; s < SUBPIXELS; s++) {
        float open = VIEW == VIEW_BACKLIGHT ? 1.0 : passed(pixel, field, s);
#if TONE
        total += open_colours[s] * (lit * look_up(tone, s, open));
#else
        total += open_colours[s] * (lit * open);
#endif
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
#else
    colour = vec4(encode(light(pixel, field), field), 1.0);
#endif
}

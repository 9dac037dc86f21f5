// One field: the backlight, times what the liquid crystal passes. Mirrors optics/light.py.
#include "taps.glsl"
#include "response.glsl"
#include "encode.glsl"

uniform int field;
uniform ivec2 top_left;  // of the panel, in the framebuffer
uniform float level;
uniform mat3 gain[SUBPIXELS];  // a column for each LED primary
uniform mat3 black;
out vec4 colour;

#if EVEN_BACKLIGHT
uniform vec3 even;
vec3 backlight(ivec2 pixel) { return even; }
#else
uniform sampler2D lines;
uniform sampler2D down;
uniform int grid_rows;
vec3 backlight(ivec2 pixel) {
    return apply_taps(down, pixel.y, lines, ivec2(pixel.x, field * grid_rows), ivec2(0, 1));
}
#endif

// Row `index` of a table over evenly spaced square roots. Hardware filtering is too coarse.
vec3 look_up(sampler2D table, int index, float value) {
    int last = textureSize(table, 0).x - 1;
    float place = sqrt(clamp(value, 0.0, 1.0)) * float(last);
    int below = min(int(place), last - 1);
    return mix(texelFetch(table, ivec2(below, index), 0).rgb,
               texelFetch(table, ivec2(below + 1, index), 0).rgb, place - float(below));
}

uniform sampler2D tone;   // each primary's transmittance, a row for each sub-pixel
uniform sampler2D codes;  // the panel's own code for a transmittance, a row for each sub-pixel

vec3 light(ivec2 pixel) {
    vec3 lit = backlight(pixel);
    vec3 total = black * lit;
    for (int s = 0; s < SUBPIXELS; s++) {
        float open = VIEW == VIEW_BACKLIGHT ? 1.0 : passed(pixel, field, s);
#if TONE
        total += gain[s] * (lit * look_up(tone, s, open));
#else
        total += gain[s] * (lit * open);
#endif
    }
    return total * level;
}

void main() {
    ivec2 pixel = ivec2(int(gl_FragCoord.x) - top_left.x, top_left.y - 1 - int(gl_FragCoord.y));
#if VIEW == VIEW_LINEAR
    colour = vec4(light(pixel), 1.0);
#elif VIEW == VIEW_LC
    // These codes go down a video cable to a real panel, so they are not dithered.
    for (int c = 0; c < 3; c++) {
        int s = min(c, SUBPIXELS - 1);
        colour[c] = look_up(codes, s, written(pixel, field, s)).r;
    }
    colour.a = 1.0;
#else
    colour = vec4(encode(light(pixel), field), 1.0);
#endif
}

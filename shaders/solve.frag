// The square root of every field's LC, from the picture and the backlight. Mirrors schemes/families/.
#include "taps.glsl"
#include "least_squares.glsl"
#include "perceptual.glsl"

uniform sampler2DArray picture;  // a layer for each primary
uniform ivec2 shift;             // right and down, from 0 to the size
uniform sampler2D lines;
uniform sampler2D down;
uniform vec2 line_spacing;
uniform mat3 to_ratios;
uniform vec3 ridge;
uniform int sharing;  // this many rows share the weights of their mean colour
in vec2 place;
layout(location = 0) out vec4 layers[LAYERS];

vec3 backlight(int field) {
    vec2 start = vec2(place.x, float(field) * line_spacing.x + 0.5 * line_spacing.y);
    return apply_taps(down, place.y, lines, start, vec2(0.0, line_spacing.y));
}

vec3 pixel(int y) {
    ivec2 size = textureSize(picture, 0).xy;
    ivec2 from = (ivec2(gl_FragCoord.x, y) + size - shift) % size;
    vec3 colour;
    for (int c = 0; c < 3; c++) colour[c] = texelFetch(picture, ivec3(from, c), 0).r;
    return clamp(colour, 0.0, 1.0);
}

vec3 shared_colour() {
    int first = int(gl_FragCoord.y) / sharing * sharing;
    int count = min(sharing, textureSize(picture, 0).y - first);
    vec3 total = vec3(0.0);
    for (int row = 0; row < count; row++) total += pixel(first + row);
    return total / float(count);
}

vec3 passing(vec3 wanted, vec3 lit) { return clamp(wanted / max(lit, 1e-20), 0.0, 1.0); }

vec4 solved(vec3 wanted) {
#if METHOD == COLOUR_FILTER
    return vec4(passing(wanted, backlight(0)), 0.0);
#elif METHOD == STENCIL_240
    vec3 open = passing(wanted, backlight(0));
    float common_part = min(open.r, min(open.g, open.b));
    return vec4(common_part, open - common_part);
#elif METHOD == STENCIL_180
    vec3 stencil = backlight(0);
    float open = passing(wanted, stencil).g;
    return vec4(open, passing(wanted - open * stencil, backlight(1) + backlight(2)).rb, 0.0);
#elif METHOD == TWO_FIELD
    return vec4(passing(wanted, backlight(0) + backlight(1)).rg, 0.0, 0.0);
#else
    mat3 weigh = de00_weights(shared_colour(), to_ratios);
    mat3 fields = weigh * mat3(backlight(0), backlight(1), LAYERS > 2 ? backlight(2) : vec3(0.0));
    return vec4(nearest(fields, LAYERS, ridge, weigh * wanted), 0.0);
#endif
}

void main() {
    vec4 lc = sqrt(solved(pixel(int(gl_FragCoord.y))));
    // Some drivers index an output only by a constant.
    layers[0] = lc.xxxx;
    layers[1] = lc.yyyy;
#if LAYERS > 2
    layers[2] = lc.zzzz;
#endif
#if LAYERS > 3
    layers[3] = lc.wwww;
#endif
}

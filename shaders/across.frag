// The first half of the spread: every row of zones, of every field, to the panel's width.
#include "taps.glsl"
uniform sampler2D grid;
uniform sampler2D across;
in vec2 place;
out vec4 colour;

void main() {
    float column = 1.0 / float(textureSize(grid, 0).x);
    vec2 start = vec2(0.5 * column, place.y);
    colour = vec4(apply_taps(across, place.x, grid, start, vec2(column, 0.0)), 1.0);
}

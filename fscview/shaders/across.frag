// The first half of the spread: every row of zones, of every field, to the panel's width.
#include "taps.glsl"
uniform sampler2D grid;
uniform sampler2D across;
out vec4 colour;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    colour = vec4(apply_taps(across, at.x, grid, ivec2(0, at.y), ivec2(1, 0)), 1.0);
}

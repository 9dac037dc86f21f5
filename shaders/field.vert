// Hands field.frag what is the same for every pixel. A software renderer reads a uniform anew for
// each group of pixels, at ten times the cost of a flat input.
#include "cover.glsl"

uniform int field;
uniform float level;
uniform int top_first;         // 1 draws it upside down
uniform vec3 even;             // the backlight, where it is one colour everywhere
uniform mat3 gain[SUBPIXELS];  // a column for each LED primary
uniform mat3 black;
uniform vec2 line_spacing;     // in `lines`: from one field to the next, and one row to the next
uniform vec3 decay;
uniform vec2 boost;

flat out mat3 open_colours[SUBPIXELS];
flat out mat3 closed_colours;
flat out vec3 field_and_lines;  // its number, the middle of its first line, and their spacing
flat out vec3 lc_decay;
flat out vec2 lc_boost;

void main() {
    cover();
    if (top_first == 1) gl_Position.y = -gl_Position.y;
    vec3 lit = EVEN_BACKLIGHT == 1 ? level * even : vec3(level);
    mat3 scale = mat3(lit.r, 0.0, 0.0, 0.0, lit.g, 0.0, 0.0, 0.0, lit.b);
    for (int s = 0; s < SUBPIXELS; s++) open_colours[s] = gain[s] * scale;
    closed_colours = black * scale;
    float first_line = float(field) * line_spacing.x + 0.5 * line_spacing.y;
    field_and_lines = vec3(field, first_line, line_spacing.y);
    lc_decay = decay;
    lc_boost = boost;
}

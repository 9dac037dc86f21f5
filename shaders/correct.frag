// The scale of each sub-pixel's commands under which a slow monitor gives the right mean light.
// Mirrors optics/correcting.py.
#include "stepping.glsl"
uniform sampler2D lights;    // every field in the monitor's linear RGB, one above another
uniform sampler2D segments;  // a row each: its decay, its weights, and its field's first row
uniform float brightness;
out vec4 colour;

mat2x4 weights[SEGMENTS];
vec3 wanted[SEGMENTS];

float scale_of(int primary) {
    float aim = 0.0, scale = brightness, last_scale = 0.0, last_given = 0.0;
    for (int i = 0; i < SEGMENTS; i++) aim += brightness * weights[i][1].w * wanted[i][primary];
    for (int n = 0; n < ROUNDS; n++) {
        float before = min(wanted[SEGMENTS - 1][primary] * scale, 1.0), given = 0.0;
        for (int i = 0; i < SEGMENTS; i++) {
            float command = min(wanted[i][primary] * scale, 1.0);
            goals[i] = OVERDRIVEN == 1 ? overdriven(before, command, 0) : command;
            before = command;
        }
        if (n == 0) {
            guess_start();
            settle();
        }
        settle();
        for (int i = 0; i < SEGMENTS; i++) given += weighted(weights[i], goals[i], levels[i], speed[i]);

        float owed = aim - given, plain = (given + 1e-12) / scale, moved = scale - last_scale;
        if (abs(owed) <= 0.002 * aim + 1e-5) break;
        float secant = (given - last_given) * moved / (moved * moved + 1e-12);
        last_scale = scale;
        last_given = given;
        scale = clamp(scale + owed / clamp(secant, 0.5 * plain, 4.0 * plain), 0.4 * scale, 2.5 * scale);
        levels[0] *= scale / last_scale;
    }
    return scale;
}

vec4 of_segment(int segment, int texel) { return texelFetch(segments, ivec2(texel, segment), 0); }

void main() {
    for (int i = 0; i < SEGMENTS; i++) {
        decays[i] = mat2x4(of_segment(i, 0), of_segment(i, 1));
        weights[i] = mat2x4(of_segment(i, 2), of_segment(i, 3));
        int row = int(of_segment(i, 4).x);
        wanted[i] = row < 0 ? vec3(0.0) : texelFetch(lights, ivec2(gl_FragCoord.xy) + ivec2(0, row), 0).rgb;
    }
    for (int primary = 0; primary < 3; primary++) colour[primary] = scale_of(primary);
    colour.a = 1.0;
}

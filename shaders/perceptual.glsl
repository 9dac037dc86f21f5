// The matrix W for which |W * error| is about the CIEDE2000 of a small error in a colour.
// Mirrors schemes/maths/perceptual.py, whose approximations it must share.
vec2 turned(vec2 a, vec2 b) { return vec2(a.x * b.x - a.y * b.y, a.y * b.x + a.x * b.y); }

vec2 toward(float degrees) { return vec2(cos(radians(degrees)), sin(radians(degrees))); }

float hue_weight(vec2 hue) {
    vec2 twice = turned(hue, hue);
    return 1.0 - 0.17 * dot(hue, toward(30.0)) + 0.24 * twice.x
         + 0.32 * dot(turned(twice, hue), toward(-6.0)) - 0.20 * dot(turned(twice, twice), toward(63.0));
}

float blue_rotation(vec2 hue) {
    float angle = radians(60.0) * pow(max(0.5 + 0.5 * dot(hue, toward(275.0)), 0.5), 21.0);
    return angle - 0.158 * angle * angle * angle;
}

mat3 de00_weights(vec3 colour, mat3 to_ratios) {
    vec3 ratios = to_ratios * colour, above = max(ratios, 216.0 / 24389.0);
    vec3 slopes = pow(above, vec3(-2.0 / 3.0)) / 3.0, curve = slopes * (ratios + 2.0 * above);
    mat3 to_lab = mat3(0.0, 500.0, 0.0, 116.0, -500.0, 200.0, 0.0, 0.0, -200.0);
    vec3 lab = to_lab * curve;  // with 16 added to the lightness

    float cube = pow(dot(lab.yz, lab.yz) / (21.2 * 21.2) + 1e-3, 3.0);
    float vivid = cube / (cube + 1.0), stretch = 1.5 - 0.5 * vivid;
    vec2 ab = vec2(lab.y * stretch + 1e-9, lab.z);
    float chroma = sqrt(dot(ab, ab) + 1e-30);
    vec2 hue = ab / chroma;
    float turn = -vivid * blue_rotation(hue);
    vec3 by_lightness = vec3(1.0 / max(0.99 + 0.015 * abs(lab.x - 66.0), 1.0), 0.0, 0.0);
    vec3 by_hue = vec3(0.0, -hue.y * stretch, hue.x) / (1.0 + 0.015 * chroma * hue_weight(hue));
    vec3 by_chroma = vec3(0.0, hue.x * stretch, hue.y) / (1.0 + 0.045 * chroma) + turn * by_hue;
    by_hue *= 1.0 - turn * turn * (0.47 + 0.25 * turn * turn);
    mat3 per_ratio = mat3(to_lab[0] * slopes.x, to_lab[1] * slopes.y, to_lab[2] * slopes.z);
    return transpose(mat3(by_lightness, by_chroma, by_hue)) * per_ratio * to_ratios;
}

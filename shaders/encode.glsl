// Linear sRGB to the monitor's codes: the only place where light stops being linear.
#if CALIBRATED
uniform mat3 to_monitor;
uniform sampler2D encoding;  // codes at evenly spaced square roots of the linear value
#endif
#if CUBE
uniform sampler2DArray cube;  // from roots to roots, with a layer for each red
#endif
uniform vec3 luminance;  // of the monitor's primaries

// Breaks up banding. It is under half a code, so a value that is a whole code stays that code.
float dither(float seed) {
    vec2 at = gl_FragCoord.xy + 5.0 * seed;
    return (fract(dot(at, vec2(0.75487767, 0.56984029))) - 0.5) * (0.96 / 255.0);
}

// The light that each of the monitor's channels is asked for.
vec3 in_channels(vec3 light) {
#if CALIBRATED
    light = to_monitor * light;
#endif
#if WIDE_GAMUT || CALIBRATED
    // Beyond the monitor's gamut: move toward the grey of equal luminance until it fits.
    float grey = max(dot(luminance, light), 0.0);
    float least = min(light.r, min(light.g, light.b));
    if (least < 0.0) light = grey + (light - grey) * grey / (grey - least);
#if MARK_GAMUT
    if (least < -0.002 && mod(gl_FragCoord.x - gl_FragCoord.y, 8.0) < 2.0) light = vec3(0.2);
#endif
#endif
    light = clamp(light, 0.0, 1.0);
#if CUBE
    // Tetrahedral, so that a grey is made of greys alone: step along the largest fraction first.
    float last = float(textureSize(cube, 0).x - 1);
    vec3 node = sqrt(light.bgr) * last, corner = min(floor(node), last - 1.0), f = node - corner;
    float high = max(f.x, max(f.y, f.z)), low = min(f.x, min(f.y, f.z));
    float middle = f.x + f.y + f.z - high - low;
    light = (1.0 - high) * texelFetch(cube, ivec3(corner), 0).rgb
            + (high - middle) * texelFetch(cube, ivec3(corner + step(high, f)), 0).rgb
            + (middle - low) * texelFetch(cube, ivec3(corner + 1.0 - step(f, vec3(low))), 0).rgb
            + low * texelFetch(cube, ivec3(corner) + 1, 0).rgb;
    light *= light;
#endif
    return light;
}

vec3 codes_of(vec3 light, float seed) {
#if CALIBRATED
    float steps = float(textureSize(encoding, 0).x);
    vec3 at = (sqrt(light) * (steps - 1.0) + 0.5) / steps;
    vec3 code = vec3(texture(encoding, vec2(at.r, 0.5)).r, texture(encoding, vec2(at.g, 0.5)).g,
                     texture(encoding, vec2(at.b, 0.5)).b);
#else
    // sRGB's power curve to 0.005 of a code, fitted in the fourth root, at a third of pow's cost.
    vec3 q = sqrt(sqrt(light));
    vec3 curve = ((((-0.0653943 * q + 0.2810257) * q - 0.5674686) * q + 1.2498355) * q + 0.1634777) * q
                 - 0.0614812;
    vec3 code = mix(curve, 12.92 * light, lessThanEqual(light, vec3(0.0031308)));
#endif
    return code + dither(seed);
}

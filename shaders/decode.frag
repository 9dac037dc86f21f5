// sRGB codes back to linear light.
uniform sampler2D picture;
uniform float level;
out vec4 colour;

void main() {
    vec3 code = texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb;
    vec3 curve = pow((code + 0.055) / 1.055, vec3(2.4));
    colour = vec4(level * mix(curve, code / 12.92, lessThanEqual(code, vec3(0.04045))), 1.0);
}

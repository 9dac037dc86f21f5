// One field where it lands on the retina, wrapped at the edges. Mirrors eye/retina.py.
uniform sampler2D picture;
uniform ivec2 whole;  // the displacement, from 0 to the size, and its fraction
uniform vec2 part;
uniform float weight;
out vec4 colour;

vec3 light(int x, int y) {
    ivec2 size = textureSize(picture, 0);
    return texelFetch(picture, (ivec2(gl_FragCoord.xy) + size - whole - ivec2(x, y)) % size, 0).rgb;
}

void main() {
    vec3 near = mix(light(0, 0), light(1, 0), part.x);
    vec3 far = mix(light(0, 1), light(1, 1), part.x);
    colour = vec4(weight * mix(near, far, part.y), 1.0);
}

// One field where it lands on the retina. Mirrors eye/retina.py.
uniform sampler2D picture;
uniform ivec2 corner;  // where the field's picture starts, from 0 to the size
uniform ivec2 whole;   // the displacement, and its fraction
uniform vec2 part;
uniform float weight;
out vec4 colour;

vec3 light(int x, int y) {
    ivec2 size = textureSize(picture, 0);
    ivec2 at = clamp(ivec2(gl_FragCoord.xy) - whole - ivec2(x, y), ivec2(0), size - 1);
    return texelFetch(picture, (at + corner) % size, 0).rgb;
}

void main() {
    vec3 near = mix(light(0, 0), light(1, 0), part.x);
    vec3 far = mix(light(0, 1), light(1, 1), part.x);
    colour = vec4(weight * mix(near, far, part.y), 1.0);
}

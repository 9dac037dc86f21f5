// A caption, whose rows run downward.
uniform sampler2D picture;
uniform ivec2 top_left;
out vec4 colour;

void main() {
    ivec2 pixel = ivec2(int(gl_FragCoord.x) - top_left.x, top_left.y - 1 - int(gl_FragCoord.y));
    colour = texelFetch(picture, pixel, 0);
}

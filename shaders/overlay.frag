// A caption, whose rows run downward.
uniform sampler2D picture;
in vec2 place;
out vec4 colour;

void main() { colour = textureLod(picture, vec2(place.x, 1.0 - place.y), 0.0); }

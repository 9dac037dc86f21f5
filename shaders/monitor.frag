// A picture in linear light, encoded for the monitor.
#include "encode.glsl"
uniform sampler2D picture;
out vec4 colour;

void main() {
    colour = vec4(encode(texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb, 0.0), 1.0);
}

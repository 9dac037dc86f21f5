// A picture in linear light, encoded for the monitor.
#include "encode.glsl"
uniform sampler2D picture;
out vec4 colour;

void main() {
    vec3 light = texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb;
    colour = vec4(codes_of(in_channels(light), 0.0), 1.0);
}

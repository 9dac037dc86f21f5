// A measured LSF: mix the LEDs onto its grid. Fields are stacked down both textures.
uniform sampler2D led;
uniform sampler2DArray shares;  // a layer for each overlapping zone: its weights, and its number
uniform int zone_rows;
out vec4 colour;

void main() {
    ivec3 grid = textureSize(shares, 0);
    int columns = textureSize(led, 0).x;
    ivec2 at = ivec2(gl_FragCoord.xy);
    int field = at.y / grid.y;
    vec3 total = vec3(0.0);
    for (int k = 0; k < grid.z; k++) {
        vec4 share = texelFetch(shares, ivec3(at.x, at.y % grid.y, k), 0);
        int zone = int(share.a);
        ivec2 place = ivec2(zone % columns, field * zone_rows + zone / columns);
        total += share.rgb * texelFetch(led, place, 0).rgb;
    }
    colour = vec4(total, 1.0);
}

// The mix of two or three fields, each 0 to 1, nearest to a colour. Mirrors least_squares.py.
float unit(float value) { return value > 0.0 ? min(value, 1.0) : 0.0; }

vec2 bounded_pair(float aa, float ab, float bb, float at, float bt) {
    float share = ab / bb;
    float first = unit((at - share * bt) / (aa - share * ab));
    float second = unit(bt / bb - share * first);
    return vec2(unit((at - ab * second) / aa), second);
}

// `d` is the normal matrix's diagonal, and `c` the product of the other two fields beside each.
vec3 unbounded(vec3 d, vec3 c, vec3 right) {
    float second = c.z / d.x, third = c.y / d.x;
    float pivot = d.y - second * c.z, between = c.x - second * c.y;
    float rest = right.y - second * right.x, share = between / pivot;
    float z = (right.z - third * right.x - share * rest) / (d.z - third * c.y - share * between);
    float y = rest / pivot - share * z;
    return vec3(right.x / d.x - second * y - third * z, y, z);
}

float excess(vec3 d, vec3 c, vec3 gap) {
    return dot(d, gap * gap) + 2.0 * dot(c, gap.yxx * gap.zzy);
}

vec3 nearest(mat3 fields, int count, vec3 ridge, vec3 wanted) {
    vec3 a = fields[0], b = fields[1], e = fields[2];
    vec3 d = vec3(dot(a, a), dot(b, b), dot(e, e)) * (1.0 + ridge) + 1e-12;
    vec3 c = vec3(dot(b, e), dot(a, e), dot(a, b));
    vec3 t = wanted * fields;
    if (count == 2) return vec3(bounded_pair(d.x, c.z, d.y, t.x, t.y), 0.0);
    vec3 free = unbounded(d, c, t);
    float x = unit(free.x), y = unit(free.y), z = unit(free.z);
    vec3 on_x = vec3(x, bounded_pair(d.y, c.x, d.z, t.y - c.z * x, t.z - c.y * x));
    vec3 on_y = vec3(y, bounded_pair(d.x, c.y, d.z, t.x - c.z * y, t.z - c.x * y)).yxz;
    vec3 on_z = vec3(bounded_pair(d.x, c.z, d.y, t.x - c.y * z, t.y - c.x * z), z);
    vec3 over = vec3(excess(d, c, on_x - free), excess(d, c, on_y - free), excess(d, c, on_z - free));
    return min(over.x, over.y) <= over.z ? (over.x <= over.y ? on_x : on_y) : on_z;
}

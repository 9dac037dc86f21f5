// One triangle that covers the viewport. `place` runs from 0 to 1, rightward and upward.
out vec2 place;

void cover() {
    place = vec2(gl_VertexID == 1 ? 2.0 : 0.0, gl_VertexID == 2 ? 2.0 : 0.0);
    gl_Position = vec4(2.0 * place - 1.0, 0.0, 1.0);
}

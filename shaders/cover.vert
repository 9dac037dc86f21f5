#include "cover.glsl"

void main() { cover(); }

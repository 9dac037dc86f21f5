/* The Arduino IDE compiles src/ alone. The core stands beside it, because other ports share it. */
#include "../core/framing.c"
#include "../core/protocol.c"
#include "../core/sequence.c"

// Reads 6 bytes past the end of a global.
#include <compartment.h>

static short table[5] = {1, 2, 3, 4, 5};
static int wanted = 8;

void __cheri_compartment("app") run(void) {
    short *entries = table; // @cause
    wanted = entries[wanted]; // @fault
}

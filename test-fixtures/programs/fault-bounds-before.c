// Reads the word before a heap object.
#include <stdlib.h>

void __cheri_compartment("app") run(void) {
    int *values = malloc(16); // @cause
    values[0] = values[-1]; // @fault
}

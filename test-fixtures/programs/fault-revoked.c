// Uses an object after freeing it.
#include <stdlib.h>

void __cheri_compartment("app") run(void) {
    int *reading = malloc(24); // @allocate
    *reading = 1;
    free(reading); // @cause
    *reading = 2; // @fault
}

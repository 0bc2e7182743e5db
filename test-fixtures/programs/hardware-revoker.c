// Ibex's revoker clears the tag of a pointer that lies in memory, without any instruction.
#include <stdlib.h>

struct Revoker {
    uint32_t base, top, control, epoch;
};

static int *reading;

void __cheri_compartment("app") run(void) {
    volatile struct Revoker *revoker = MMIO_CAPABILITY(struct Revoker, revoker);
    reading = malloc(24); // @allocate
    free(reading); // @cause
    revoker->base = cheri_address_get(&reading);
    revoker->top = revoker->base + 256;
    revoker->control = 1;
    while (revoker->epoch & 1) {}
    *reading = 2; // @fault
}

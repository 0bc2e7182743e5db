// Loads a capability from an address that is not a multiple of 8.
#include <compartment.h>

static void *slots[2];

void __cheri_compartment("app") run(void) {
    void **slot = cheri_address_increment(&slots[0], 4); // @cause
    slots[0] = *slot; // @fault
}

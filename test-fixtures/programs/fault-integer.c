// Keeps an address in an integer, which cannot hold a capability.
#include <compartment.h>

static int target;

void __cheri_compartment("app") run(void) {
    ptraddr_t address = cheri_address_get(&target);
    int *pointer = cheri_from_integer(address); // @cause
    *pointer = 1; // @fault
}

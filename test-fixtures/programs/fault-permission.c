// Writes through a pointer that may only read.
#include <compartment.h>

static int setting;

void __cheri_compartment("app") run(void) {
    int *view = cheri_permissions_and(&setting, ~CHERI_PERM_STORE); // @cause
    *view = 1; // @fault
}

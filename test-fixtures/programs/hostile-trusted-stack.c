// Fills its own trusted stack with rubbish, through a device that it lays over it.
#include <string.h>

void __cheri_compartment("app") run(void) {
    void *trustedStack = IMPORT(void *, "__import_mem_trusted_true_true_false_false");
    memset(trustedStack, 0xa5, cheri_length_get(trustedStack));
    __builtin_trap(); // @fault
}

// Overwrites the header of a heap chunk, so that the chunk has no size.
#include <stdlib.h>

void __cheri_compartment("app") run(void) {
    malloc(16);
    void *second = malloc(16);
    uint32_t *heap = IMPORT(uint32_t *, "__import_mem_heap_true_true_true_true");
    *cheri_address_set(heap, cheri_address_get(second) - 8) = 0;
    __builtin_trap(); // @fault
}

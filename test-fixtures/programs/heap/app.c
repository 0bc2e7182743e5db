// Two compartments allocate from their own quotas.
#include <stdlib.h>

void *__cheri_compartment("cache") cache_add(size_t size);

void __cheri_compartment("app") run(void) {
    void *kept = malloc(24); // @start
    void *dropped = malloc(40);
    void *cached = cache_add(100);
    free(dropped); // @allocated
    heap_quarantine_empty(); // @freed
    void *reused = malloc(40); // @swept
    (void)kept, (void)cached, (void)reused;
} // @end

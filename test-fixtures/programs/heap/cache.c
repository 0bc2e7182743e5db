#define MALLOC_QUOTA 512
#include <stdlib.h>

void *__cheri_compartment("cache") cache_add(size_t size) {
    return malloc(size);
}

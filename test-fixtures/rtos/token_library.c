#include "abi.h"

#define HEADER_SIZE 8

void *__cheri_libcall token_obj_unseal(SKey key, SObj object) {
    uint32_t *header = cheri_unseal((void *)object, PRIVILEGED_KEY(void *));
    if (!cheri_tag_get(header) || !cheri_tag_get(key)) return NULL;
    header = cheri_address_set(header, cheri_base_get(header));
    if (*header != cheri_address_get(key)) return NULL;
    return cheri_bounds_set((char *)header + HEADER_SIZE, cheri_length_get(header) - HEADER_SIZE);
}

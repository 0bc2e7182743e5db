#include <string.h>

void *__cheri_libcall memcpy(void *destination, const void *source, size_t length) {
    char *to = destination;
    const char *from = source;
    if ((cheri_address_get(to) | cheri_address_get(from)) % 8 == 0) {
        for (; length >= 8; length -= 8, to += 8, from += 8) *(void **)to = *(void *const *)from;
    }
    for (; length > 0; length--) *to++ = *from++;
    return destination;
}

void *__cheri_libcall memset(void *destination, int value, size_t length) {
    for (char *to = destination; length > 0; length--) *to++ = value;
    return destination;
}

size_t __cheri_libcall strlen(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    return length;
}

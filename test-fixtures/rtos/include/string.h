#pragma once
#include <compartment.h>

// Keeps the tags of aligned capabilities.
void *__cheri_libcall memcpy(void *destination, const void *source, size_t length);
void *__cheri_libcall memset(void *destination, int value, size_t length);
size_t __cheri_libcall strlen(const char *text);

#define MARK (1u << 31)

// It reports flags that are set in, or cleared from, the high bits
void *a(void *p) { return (void *)((uintptr_t)p | MARK); } // warning
void *b(uintptr_t v) { return (void *)(v & ~MARK); } // warning
uintptr_t c(void *p, int kind) { return (uintptr_t)p | ((uintptr_t)kind << 28); } // warning
void *d(void *p) { uintptr_t v = (uintptr_t)p; v |= 0x80000000; return (void *)v; } // warning
uintptr_t e(void *p) { return (uintptr_t)p | (1ULL << 63); } // warning
uintptr_t f(void *p) { return (uintptr_t)p | ((uintptr_t)1 << (sizeof(void *) * 8 - 1)); } // warning
void *g(void *p) { return cheri_address_set(p, cheri_address_get(p) | MARK); } // warning

// It accepts low bits, tests and plain numbers
void *a(void *p) { return (void *)((uintptr_t)p | 1); }
void *b(uintptr_t v) { return (void *)(v & ~(uintptr_t)7); }
void *c(uintptr_t v) { return (void *)(v & 0xfffff000); }
int d(uintptr_t v) { return (v & MARK) != 0; }
uint32_t e(uint32_t flags) { return flags | MARK; }
uintptr_t f(int n) { return (uintptr_t)n | MARK; }

// It reports a flag that is added, and the mask of a 64-bit port
uintptr_t a(void *p) { return (uintptr_t)p + MARK; } // warning
void *b(uintptr_t v) { return (void *)(v & 0x0000ffffffffffff); } // warning
void *c(uintptr_t v) { return (void *)((v + -256) & ~0xfULL); }

// It reports masked flags, the sign bit, and shifting the high bits out
void *masked(void *p, uint32_t tag) { return (void *)((uintptr_t)p | (tag & 0xff000000)); } // warning
void *low_masked(void *p, uint32_t tag) { return (void *)((uintptr_t)p | (tag & 7)); }
void *negative(void *p) { return (void *)((uintptr_t)p | INT32_MIN); } // warning
void *shifted(void *p) { return (void *)(((uintptr_t)p << 4) >> 4); } // warning
void *rounded(void *p) { return (void *)(((uintptr_t)p >> 4) << 4); }

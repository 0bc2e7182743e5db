// It reports each commutative operator on two possible capabilities
uintptr_t a(uintptr_t x, uintptr_t y) { return x + y; } // warning
uintptr_t b(void *p, void *q) { return (uintptr_t)p ^ (uintptr_t)q; } // warning
uintptr_t c(uintptr_t mask, char *p) { return mask & (uintptr_t)p; } // warning
uintptr_t d(intptr_t x, uintptr_t y) { return (x) | (y); } // warning
uintptr_t e(uintptr_t x, uintptr_t y) { return (x) * (y); } // warning
uintptr_t f(uintptr_t x, uintptr_t y) { return (x) & ~y; } // warning
uintptr_t g(uintptr_t x, uintptr_t y) { return (x)&y; } // warning

// It accepts constants and numbers
uintptr_t a(uintptr_t x) { return (x + 7) & ~(uintptr_t)7; }
uintptr_t b(uintptr_t x, size_t n) { return x + (uintptr_t)n + n; }
uintptr_t c(uintptr_t x, int n) { uintptr_t mask = n - 1; return x & ~mask; }
uintptr_t d(uintptr_t x, uintptr_t y) { return x | (y & 3); }

// It accepts subtraction, shifts and compound assignment
uintptr_t a(uintptr_t x, uintptr_t y) { x += y; x |= y; return (x - y) << y; }
uintptr_t b(uintptr_t fresh, uintptr_t p, uintptr_t old) { return fresh + (p - old); }

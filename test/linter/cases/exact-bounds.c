// It warns of bounds that cannot be exact
void *a(void *p) { return cheri_bounds_set_exact(p, 513); } // warning
void *b(void) { static char v[4096]; return cheri_bounds_set_exact(v + 1, 1024); } // warning

// It hints where they may not be
void *a(void *p, size_t n) { return __builtin_cheri_bounds_set_exact(p, n); } // hint
void *b(void *p) { return cheri_bounds_set_exact(p, 1024); } // hint
void *c(void *p, size_t n) { if (n > 2000) return 0; return cheri_bounds_set_exact(p, n); } // hint

// It accepts short lengths, by value, type or check
void *a(void *p) { return cheri_bounds_set_exact(p, 511); }
void *b(void *p, uint8_t n) { return cheri_bounds_set_exact(p, n); }
void *c(void *p, size_t n) { if (n >= 512) return 0; return cheri_bounds_set_exact(p, n); }
void *d(void *p, size_t n) { if (n > 256) n = 256; return cheri_bounds_set_exact(p, n); }
void *e(void *p, size_t n) { return cheri_bounds_set_exact(p, n & 0xff); }

// It accepts rounded lengths, whole objects and inexact bounds
void *a(void *p, size_t n) { n = __builtin_cheri_round_representable_length(n); return cheri_bounds_set_exact(p, n); }
void *b(void) { return cheri_bounds_set_exact(malloc(1024), 1024); }
void *c(void *p, size_t n) { return cheri_bounds_set(p, n); }

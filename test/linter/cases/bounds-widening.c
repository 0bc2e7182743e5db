// It reports a length beyond a known object
void *a(void) { static char b[16]; return cheri_bounds_set(b, 32); } // warning
void *b(void) { static int v[4]; return __builtin_cheri_bounds_set(&v[2], sizeof v); } // warning
void *c(void) { char *p = malloc(16); return cheri_bounds_set_exact(p, 17); } // warning
void *d(char *p) { p = cheri_bounds_set(p, 8); return cheri_bounds_set(p, 16); } // warning
void *e(size_t n) { char *p = malloc(n); return cheri_bounds_set(p, n + 1); } // warning
void *f(char *p) { return cheri_bounds_set(p, cheri_length_get(p) * 2); } // warning

// It accepts what fits, or is not known
void *a(void) { static char b[16]; return cheri_bounds_set(b + 8, 8); }
void *b(char *p) { return cheri_bounds_set(p, 4096); }
void *c(size_t n) { char *p = malloc(n + 8); return cheri_bounds_set(p, n + 1); }
void *d(int big) { static char s[4], l[64]; return cheri_bounds_set(big ? l : s, big ? 64 : 4); }

// It knows the size of a string literal
const char *past_end(void) { return cheri_bounds_set("abc", 5); } // warning
const char *with_end(void) { return cheri_bounds_set("abc", 4); }

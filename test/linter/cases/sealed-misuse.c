struct state { int count; };
typedef CHERI_SEALED(struct state *) Handle;

// It reports access and arithmetic, by type or by flow
int a(Handle h) { return h->count; } // warning
int b(int *__sealed_capability p) { return p[1]; } // warning
void c(Handle h) { h++; } // warning
int d(Handle h) { return ((struct state *)h)->count; } // warning
int e(int *p, void *key) { int *s = cheri_seal(p, key); return *s; } // warning
void f(Handle h, struct state *out) { memcpy(out, h, 4); } // warning

// It accepts unsealing, copying and comparing
int a(Handle h, void *key) { struct state *s = token_unseal(key, h); return s->count; }
int b(Handle h, Handle *out) { *out = h; return h == out[1] && sizeof *h; }
int c(int *p, void *key) { p = cheri_seal(p, key); p = cheri_unseal(p, key); return *p; }

// It reports a flag that is set in a sealed pointer, and not one that is tested
void *flagged(CHERI_SEALED(int *) handle) { return (void *)((uintptr_t)handle | 1); } // warning
int tested(CHERI_SEALED(int *) handle) { return ((uintptr_t)handle & 1) != 0; }

struct record { uint64_t wide; };

// It hints at a pointer that is kept in a plain integer
long a(void *p) { return (long)p; } // hint
void b(struct record *r, char *p) { r->wide = (uint64_t)p; } // hint
void c(char *p) { uint32_t n = (uint32_t)(uintptr_t)p; use(n); } // hint
void d(char *p) { size_t n = (uintptr_t)p; use(n); } // hint

// It accepts ptraddr_t, bool and uintptr_t
void a(void *p) { ptraddr_t n = (ptraddr_t)p; bool b = p; uintptr_t u = (uintptr_t)p; _Bool c = (_Bool)p; }
size_t b(void *p) { return (__cheri_addr size_t)p; }
size_t c(void *p) { return (ptraddr_t)p; }

// It accepts an address that is only measured, and a cookie
int a(void *p) { return ((size_t)p & 7) == 0; }
size_t b(char *p, char *q) { return (size_t)p - (size_t)q; }
size_t c(char *p, size_t n) { return (size_t)p % n; }
int d(void *cookie) { return (int)(intptr_t)cookie; }

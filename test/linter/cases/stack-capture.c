struct holder { int *p; };
int *global, other;
struct holder shared, *current, table[2];

// It reports a local's address in a global, a static or the heap
void a(void) { int n; global = &n; } // warning
void b(int n) { static int *last; last = &n; } // warning
void c(void) { int v[4], *p = v + 1; shared.p = p; } // warning
void d(void) { int n; struct holder *h = malloc(8); h->p = &n; } // warning
void e(int i) { int n; table[i].p = cheri_bounds_set(&n, 4); } // warning
void f(void) { int n; current->p = &n; } // warning
void g(void) { int n; shared = (struct holder){.p = &n}; } // warning
void h(void) { int n; struct holder copy = {&n}; shared = copy; } // warning

// It accepts other locals, and what is not on the stack
void a(void) { int n; struct holder h, *p = &h; h.p = &n; p->p = &n; }
void b(struct holder *out) { int n; out->p = &n; }
void c(int *p) { static int n; global = &n; global = p; global = &other; }
void d(int v[4]) { global = v; }
void e(void) { int n, *p = &n; p = malloc(4); global = p; }
void f(struct holder *h) { global = (int *)&h->p; }

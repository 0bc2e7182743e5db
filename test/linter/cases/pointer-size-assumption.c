// It reports space for pointers that is sized by a word
void **a(int n) { return malloc(n * sizeof(long)); } // warning
void b(int n) { char **v = (char **)calloc(n, 4); } // warning
void c(int n) {
  size_t bytes = sizeof(int) * n; // warning
  uintptr_t *v = heap_allocate(0, 0, bytes);
}
void d(void *p) { long n; memcpy(&n, &p, sizeof(long)); } // warning
void e(void **v, int n) { memset(v, 0, n * 4); } // warning
int f(void) { void *v[3]; return sizeof v / sizeof(int); } // warning

// It reports sizes that are equated
_Static_assert(sizeof(void *) == sizeof(long), "fits"); // warning
void a(void) { static_assert(sizeof(uintptr_t) <= sizeof(size_t), "fits"); } // warning
int b(void) { return sizeof(char *) == 4; } // warning

// It accepts the right sizes, and plain data
void **a(int n) { return malloc(n * sizeof(void *)); }
void b(void) { char **v = calloc(4, sizeof *v); }
void c(int n) { long *v = malloc(n * sizeof(long)); memset(v, 0, 4); }
_Static_assert(sizeof(void *) == sizeof(uintptr_t), "same");
_Static_assert(sizeof(void *) >= sizeof(long), "wider");

// It reports a whole pointer copied into a word
void a(void *p) { long n; memcpy(&n, &p, sizeof p); } // warning
void b(void *p) { uintptr_t n; memcpy(&n, &p, sizeof p); }

// It reports a stride of 4, a word for the terminator, and an old-style static assertion
void *slot(char *table, int i) { return *(void **)(table + i * 4); } // warning
void *wide_slot(char *table, int i) { return *(void **)(table + i * 4 * 8); }
void **ended(int n) { return malloc(n * sizeof(int) + sizeof(int)); } // warning
void **counted(int n) { return malloc(n * sizeof(void *) + sizeof(int)); }
typedef char fits[sizeof(void *) == sizeof(int) ? 1 : -1]; // warning

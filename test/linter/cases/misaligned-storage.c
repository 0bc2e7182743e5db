struct node { struct node *next; int value; };
struct plain { int a, b; };

// It reports a buffer without alignment
static char pool[64];
struct node *a(int used) { return (struct node *)&pool[used]; } // warning
void b(void *p) { uint8_t bytes[16]; *(void **)bytes = p; } // warning
void c(void) { uint32_t words[4]; void *raw = words; struct node *n = raw; } // warning
void d(void) { _Alignas(4) char bytes[16]; use((struct node *)bytes); } // warning
struct arena { int used; char bytes[60]; };
void *e(struct arena *a) { return (struct node *)a->bytes; } // warning

// It reports an odd offset
void a(void) { alignas(8) char bytes[32]; use((struct node *)(bytes + 4)); } // warning
void b(void) { char *block = malloc(32); use((void **)(block + 2)); } // warning
struct packet { void *owner; char kind; char body[23]; };
void c(struct packet *p) { use((struct node *)p->body); } // warning

// It accepts aligned storage and plain data
static char pool[64] __attribute__((aligned(16)));
void a(int i) { use((struct node *)(pool + 16)); use((struct node *)(pool + i)); }
void b(void) { _Alignas(struct node) char bytes[16]; use((struct node *)bytes); }
void c(void) { _Alignas(void *) char bytes[16]; use((struct node *)bytes); }
void d(void) { char bytes[16]; use((struct plain *)bytes); }
void e(void) { union { void *p; char bytes[16]; } u; use((struct node *)u.bytes); }
void f(void) { char bytes[32]; use((struct node *)(((uintptr_t)bytes + 7) & ~7)); }
void g(char *p) { use((struct node *)p); }
void h(void) { uint64_t words[2]; use((struct node *)words); }

// It reports an odd offset past an aligned slot
alignas(8) char slots[64];
void **odd_slot(int i) { return (void **)(slots + i * 16 + 1); } // warning
void **even_slot(int i) { return (void **)(slots + i * 16 + 8); }

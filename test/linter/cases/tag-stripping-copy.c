struct node { struct node *next; int value; char name[4]; };

// It reports bytes and words that are copied out of what holds pointers
void a(struct node *to, const struct node *from) {
  char *d = (char *)to;
  const char *s = (const char *)from;
  for (size_t i = 0; i < sizeof *to; i++) d[i] = s[i]; // warning
}
void b(void **to, void **from, int n) {
  uint64_t *d = (uint64_t *)to, *s = (uint64_t *)from;
  while (n--) *d++ = *s++; // warning
}

// It reports a generic swap, once
void swap(void *a, void *b, size_t n) {
  unsigned char *x = a, *y = b;
  while (n--) {
    unsigned char t = *x;
    *x++ = *y; // warning
    *y++ = t;
  }
}

// It uses what the file passes to a copying function
static void a(char *d, const char *s, int n) { while (n--) *d++ = *s++; } // warning
static void b(void *d, const void *s, int n) { while (n--) ((char *)d)[n] = ((const char *)s)[n]; }
void c(struct node *x, struct node *y, int *i, int *j) { a((char *)x, (char *)y, 16); b(i, j, 4); }

// It accepts memcpy, strings and plain data
void a(struct node *x, struct node *y) { memcpy(x, y, sizeof *x); *x = *y; }
void b(char *d, const char *s) { while ((*d++ = *s++)); }
void c(struct node *x, struct node *y) { for (int i = 0; i < 4; i++) x->name[i] = y->name[i]; }
void d(int *x, int *y) { for (int i = 0; i < 4; i++) ((char *)x)[i] = ((char *)y)[i]; }
void e(struct node *x) { for (int i = 0; i < 16; i++) ((char *)x)[i] = 0; }
void f(void **x, void **y) { for (int i = 0; i < 4; i++) x[i] = y[i]; }
void g(struct node *x, char *s) { char *body = (char *)(x + 1); for (int i = 0; i < 4; i++) body[i] = s[i]; }

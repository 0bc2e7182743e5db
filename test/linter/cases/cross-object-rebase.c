struct buffer { char *data, *cursor; };

// It reports a pointer that is moved by the distance that realloc moved its object
char *a(char *block, char *p) {
  char *grown = realloc(block, 64);
  return p + (grown - block); // warning
}
void b(struct buffer *b) {
  char *was = b->data;
  b->data = realloc(b->data, 64);
  ptrdiff_t delta = b->data - was;
  b->cursor += delta; // warning
}
char *c(char *block, char *p) {
  char *grown = malloc(64);
  return (char *)((uintptr_t)p + ((uintptr_t)grown - (uintptr_t)block)); // warning
}

// It takes a copy, or the parameters' names, as evidence of two objects
char *a(char *to, char *from, char *p) { memcpy(to, from, 8); return p + (to - from); } // warning
char *b(char *p, char *oldBase, char *newBase) { return p + (newBase - oldBase); } // warning

// It accepts an offset that is carried over
char *a(char *old, char *p) { char *fresh = realloc(old, 64); return fresh + (p - old); }
char *b(char *fresh, char *p, char *old) { return fresh + (p - old); }
char *c(char *out) { char *start = malloc(9), *end = start + 5; return out + (end - start); }
char *d(char *out, char *begin, char *end) { return out + (end - begin); }

union word { void *pointer; long number; uintptr_t bits; uint8_t bytes[16]; struct { int low, high; } halves; };
struct value { int kind; union { char *text; int number; }; };

// It reports a pointer that is read after an integer was written
void *a(long n) { union word w; w.number = n; return w.pointer; } // warning
void *b(long n) { union word w = {.number = n}; return w.pointer; } // warning
void *c(union word *w, void *p) { w->pointer = p; w->bytes[0] |= 1; return w->pointer; } // warning
char *d(struct value *v) { v->number = 3; return v->text; } // warning
void *e(void *p, int c) { union word w = {p}; if (c) w.halves.low ^= 1; return w.pointer; } // warning

// It accepts the pointer or uintptr_t as the last write
void *a(void *p) { union word w; w.number = 1; w.pointer = p; return w.pointer; }
void *b(uintptr_t n) { union word w; w.bits = n; return w.pointer; }
void *c(union word *w, union word *other) { other->number = 1; return w->pointer; }
void *d(void) { union word w; w.number = 1; fill(&w); return w.pointer; }
void *e(void *p) { union word w = {p}; w.bytes[8] = 1; return w.pointer; }
long f(void *p) { union word w = {p}; return w.number; }

// It accepts a tagged union
char *a(struct value *v, int k, char *s) {
  if (k) v->number = 1; else v->text = s;
  if (!k) return v->text;
  return 0;
}

// It reports a pointer that comes out of an array or a uintptr_t member
union cell { uint64_t raw; uintptr_t bits; void *slots[2]; };
void *first_slot(uint64_t raw) { union cell c; c.raw = raw; return c.slots[0]; } // warning
void *second_slot(union cell c, uint64_t raw) { c.raw = raw; return c.slots[1]; }
void *from_bits(uint64_t raw) { union cell c; c.raw = raw; return (void *)c.bits; } // warning
size_t only_bits(uint64_t raw) { union cell c; c.raw = raw; return c.bits; }

struct header { size_t size; void *next; };

// It reports a step back from what the file's allocator bounded
void *take(struct header *h, size_t n) { return cheri_bounds_set(h + 1, n); }
size_t a(void *p) { return ((struct header *)p - 1)->size; } // warning
size_t b(void *p) { return ((struct header *)p)[-1].size; } // warning
void c(void *p) {
  struct header *h = (struct header *)((char *)p - sizeof *h); // warning
  h->next = 0;
}
size_t d(void *heap, void *p) {
  struct header *h = cheri_address_set(heap, cheri_address_get(p) - sizeof *h);
  return h->size;
}
char e(char *end) { return end[-1]; }

// It reports a step back from the heap's own pointers
size_t a(void) { size_t *p = malloc(8); return p[-1]; } // warning

// It accepts an allocator that leaves the header within bounds
void *take(size_t n) { struct header *h = malloc(n + sizeof *h); return h + 1; }
size_t a(void *p) { return ((struct header *)p - 1)->size; }

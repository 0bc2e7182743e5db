int __cheri_compartment("store") put(int);
int helper(int);

// It hints at an ignored result
void a(void) { put(1); } // hint
void b(__cheri_callback int (*done)(void)) { done(); } // hint

// It hints, once, at an entry point that returns void
void __cheri_compartment("store") clear(void); // hint
void clear(void) {}
__attribute__((cheri_compartment("store"))) void reset(void) {} // hint

// It accepts a checked result, a cast to void and ordinary calls
int a(void) { (void)put(1); helper(1); if (put(2)) return 1; return put(3); }
void *__cheri_compartment("store") get(void) { put(1); return 0; }

// It knows sealed Capability objects
int a(Capability<int> c, void *key) { auto s = c.seal(key); return *s; } // warning
int b(Capability<int, true> c, void *key) { return *c.unseal(key); }

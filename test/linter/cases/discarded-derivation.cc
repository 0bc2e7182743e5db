// It tells Capability's copying methods from its changing ones
void a(Capability<int> c, void *key) { c.seal(key); } // warning
void b(Capability<int> c) { c.bounds() = 4; c.bounds().set_inexact(4); c.align_up(8); c.permissions() &= p; }

// It knows that assigning to bounds() is exact
void a(Capability<uint8_t> c, uint16_t n) { c.bounds() = n; } // hint
void b(Capability<uint8_t> c, uint16_t n) { c.bounds().set_inexact(n); }
void c(Capability<uint8_t> c, size_t n) { c.bounds() = CHERI::representable_length(n); }
void d(Capability<uint8_t> c, size_t n) { c.bounds() = std::min<size_t>(n, 64); }

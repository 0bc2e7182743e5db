// It knows the Capability class
void a() { char b[16]; CHERI::Capability c{b}; c.bounds() = 32; } // warning
void b() { char b[16]; Capability<char> c(b); c.address() += 8; c.bounds().set_inexact(9); } // warning
void c() { char b[16]; Capability c = b; c.bounds() = 16; }

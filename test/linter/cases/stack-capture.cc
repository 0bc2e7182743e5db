struct Holder { int *p; static inline int *last; };
int *global;

// It knows new, static members and references
void a() { int n; auto *h = new Holder; h->p = &n; } // warning
void b() { int n; Holder::last = &n; } // warning
void c(int &n) { global = &n; }
void d() { int n; CHERI::Capability c{&n}; global = c; } // warning
void e() { int n; int &alias = n; global = &alias; } // warning
void f() { int n; auto h = std::make_unique<Holder>(); h->p = &n; } // warning

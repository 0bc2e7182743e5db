namespace wide { using Word = uintptr_t; }
namespace narrow { using Word = uint32_t; }
template <typename T> struct Box { T value; T get() const { return value; } };

// It understands named casts, using, auto and namespaces
char *a(narrow::Word w) { return reinterpret_cast<char *>(w); } // warning
char *b(wide::Word w) { return reinterpret_cast<char *>(w); }
char *c(char *p) { auto n = reinterpret_cast<std::size_t>(p); return reinterpret_cast<char *>(n); } // warning
char *d(char *p) { auto n = reinterpret_cast<std::uintptr_t>(p); return reinterpret_cast<char *>(n); }
namespace narrow { char *e(Word w) { return (char *)w; } } // warning
char *f(CHERI::Capability<char> c) { return reinterpret_cast<char *>(ptraddr_t(c.address())); } // warning

// It knows members, bases, methods and templates
struct Base { long base; uintptr_t kept; long address() const; };
struct Derived : Base {
  void *a() { return (void *)base; } // warning
  void *b() { return (void *)this->kept; }
  void *c();
};
void *Derived::c() { return (void *)address(); } // warning
void *d(Box<long> &b) { return (void *)b.get(); } // warning
void *e(Box<uintptr_t> *b) { return (void *)b->value; }
template <typename Word> void *f(Word w) { return (void *)w; }
template <typename T> T *g(size_t n) { return reinterpret_cast<T *>(n); } // warning

// It looks into lambdas and loops over ranges
void a(long n) { auto f = [=]() { return (char *)n; }; } // warning
void b() { long all[4]; for (auto n : all) use((char *)n); } // warning

// It knows deduced results and the elements of containers
auto twice(long n) { return 2 * n; }
void *a() { return (void *)twice(1); } // warning
void *b(std::vector<uint32_t> &v) { return (void *)v[0]; } // warning
void *c(std::vector<uintptr_t> &v) { return (void *)v[0]; }

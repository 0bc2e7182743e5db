struct Holder { int *p; static inline int *last; };
int *global;

// It knows new, static members and references
void a() { int n; auto *h = new Holder; h->p = &n; } // warning
void b() { int n; Holder::last = &n; } // warning
void c(int &n) { global = &n; }
void d() { int n; CHERI::Capability c{&n}; global = c; } // warning
void e() { int n; int &alias = n; global = &alias; } // warning
void f() { int n; auto h = std::make_unique<Holder>(); h->p = &n; } // warning

// It follows a local into containers, atomics and new objects
struct Slot { int *held; };
std::vector<int *> everyone;
std::atomic<int *> latest;
void publish() {
  int local;
  everyone.push_back(&local); // warning
  latest.store(std::addressof(local)); // warning
  use(new Slot{&local}); // warning
  use(new Slot{nullptr});
}

// It reports a call of a function that always keeps its argument
int *remembered;
void keep(int *pointer) { remembered = pointer; }
void keep_if(int *pointer, bool lasts) { if (lasts) remembered = pointer; }
void lend() {
  int local;
  static int lasting;
  keep(&local); // warning
  keep(&lasting);
  keep_if(&local, false);
}

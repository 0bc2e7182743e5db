int old();
int log_all(const char *, ...);
int fixed(const char *, void *);

// It reports pointers passed without a prototype
void a(char *p) { old(p); } // warning
void b(int (*f)(), int n) { f(&n); } // warning
int styled(p) char *p; { return *p; }
void c(void) { styled("text"); } // warning

// It reports casts between variadic and fixed signatures
typedef int (*Fixed)(const char *, void *);
Fixed a(void) { return (Fixed)log_all; } // warning
void b(void) { ((int (*)(const char *, ...))fixed)("", 0); } // warning

// It accepts numbers, prototypes and matching casts
int later();
int later(char *);
void a(char *p) { old(1); later(p); undeclared(p); fixed(p, p); }
void *b(void) { return (void (*)(char *, char *))fixed; }

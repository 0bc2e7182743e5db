// It knows that empty parentheses are a prototype in C++
int f();
int f(char *);
void a(char *p) { f(p); }

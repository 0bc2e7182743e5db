// It reports a pointer that goes below a known object
int a(int i) { int buf[4]; return *(buf - 1 + i); } // warning
float *b(int n) { float *v = malloc(n * sizeof(float)); return v - 1; } // warning
int c(int i) { static int t[4]; int *one = &t[-1]; return one[i]; } // warning
int d(int low, int i) { int buf[4]; return (buf - low)[i]; } // warning
char e(void) { char buf[8], *p = buf + 2; p -= 3; return p[1]; } // warning

// It reports a step down and up again from a parameter
char a(char *buf, int i) { return *(buf - 1 + i); } // warning

// It accepts offsets that stay inside, or may
int a(int i) { int buf[4]; return *(buf + (i - 1)) + buf[i - 1] + *(buf + i - 1); }
char b(void) { char buf[8], *end = buf + 8; return *(end - 1); }
char c(char *end) { return end[-1] + *(end - 2); }
void d(void) { char buf[8], *p = buf; while (more()) *p++ = 0; p[-1] = 1; }
int e(char *p) { char buf[8]; return p > buf - 1; }
struct pair { int a, b[2]; };
void *f(void) { static struct pair p; return p.b - 1; }

// It reports the idioms that start one below and count up
void a(char *s, int n) { char *p = s - 1; while (n--) *++p = 0; } // warning
float b(float *v, int i) { float *one = v - 1; return one[i]; } // warning
char c(char *end) { char *last = end - 1; return last[0]; }
void d(char *s, char *end) { for (char *p = end - 1; p >= s; p--) *p = 0; }

// It takes a string literal to be an object
char digit(int c) { return *("0123456789" - 48 + c); } // warning

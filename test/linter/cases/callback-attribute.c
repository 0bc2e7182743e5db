typedef void (*Plain)(int);
typedef __cheri_callback void (*Callback)(int);

// It reports a plain function pointer in an entry point
int __cheri_compartment("timer") a(void (*f)(int)); // warning
int __cheri_compartment("timer") b(int n, Plain f) { return n; } // warning
Plain __cheri_compartment("timer") c(void); // warning

// It accepts the attribute in any position, and other functions
int __cheri_compartment("timer") a(Callback f);
int __cheri_compartment("timer") b(__cheri_callback void (*f)(int), int n);
int __cheri_compartment("timer") c(int n, void __cheri_callback (*f)(int));
int __cheri_compartment("timer") d(void (*__cheriot_callback f)(int));
int __cheri_compartment("timer") e(void (*f)(int) __cheri_callback);
int __cheri_libcall f(Plain f);

// A thread with a small stack works until it logs something.
#include <compartment.h>

void __cheri_libcall log_value(const char *label, int value);

void __cheri_compartment("app") run(void) {
    char samples[200];
    samples[0] = 1;
    log_value("first sample", samples[0]); // @call
}

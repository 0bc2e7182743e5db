// The error handler needs more stack than is left, so its own fault hides the first.
#include <debug.h>

enum ErrorRecoveryBehaviour compartment_error_handler(struct ErrorState *frame, size_t mcause, size_t mtval) { // @cause
    char report[400];
    report[0] = 0;
    print(report);
    return ForceUnwind;
}

void __cheri_compartment("app") run(void) {
    char name[4];
    char *end = name + sizeof name;
    *end = 0; // @first-fault
}

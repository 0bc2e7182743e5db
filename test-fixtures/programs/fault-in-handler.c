// Its error handler faults too, so the thread is unwound.
#include <debug.h>

static int *faultLog;

enum ErrorRecoveryBehaviour compartment_error_handler(struct ErrorState *frame, size_t mcause, size_t mtval) {
    print("Handling\n");
    *faultLog = mtval; // @handler-fault
    return InstallContext;
}

void __cheri_compartment("app") run(void) {
    char name[4];
    char *end = name + sizeof name;
    *end = 0; // @fault
}

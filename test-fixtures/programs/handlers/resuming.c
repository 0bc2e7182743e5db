#include "handlers.h"

enum ErrorRecoveryBehaviour compartment_error_handler(struct ErrorState *frame, size_t mcause, size_t mtval) {
    frame->pcc = (char *)frame->pcc + 4; // @handler
    return InstallContext;
}

int __cheri_compartment("resuming") skip_fault(int *pointer) {
    // The offset is one that no 2-byte store can encode.
    pointer[100] = 1; // @fault
    return 7; // @resumed
}

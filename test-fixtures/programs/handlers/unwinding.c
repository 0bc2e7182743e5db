#include "handlers.h"

enum ErrorRecoveryBehaviour compartment_error_handler(struct ErrorState *frame, size_t mcause, size_t mtval) {
    return ForceUnwind; // @handler
}

int __cheri_compartment("unwinding") unwind_fault(int *pointer) {
    return *pointer; // @fault
}

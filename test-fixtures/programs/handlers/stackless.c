#include "handlers.h"

// The 2024 layout never calls it.
enum ErrorRecoveryBehaviour compartment_error_handler_stackless(size_t mcause, size_t mtval) {
    return ForceUnwind; // @handler
}

int __cheri_compartment("stackless") stackless_fault(int *pointer) {
    return *pointer; // @fault
}

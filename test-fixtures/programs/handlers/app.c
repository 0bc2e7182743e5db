// Calls compartments that meet a fault in different ways.
#include "handlers.h"
#include <debug.h>

// In the 2024 layout, this hears of each callee that was unwound, and of the thread's end.
enum ErrorRecoveryBehaviour compartment_error_handler(struct ErrorState *frame, size_t mcause, size_t mtval) {
    return mtval == 0 ? InstallContext : ForceUnwind; // @handler
}

void __cheri_compartment("app") run(void) {
    print_value("Resumed: ", skip_fault(NULL)); // @resuming
    print_value("Unwound: ", unwind_fault(NULL)); // @unwinding
    print_value("Stackless: ", stackless_fault(NULL)); // @stackless
}

// Waits for ever on a word of the scheduler's, as a driver does on its interrupt's futex.
#include <debug.h>
#include <thread.h>

void __cheri_compartment("app") run(void) {
    const uint32_t *futex = IMPORT(uint32_t *, "__import_mem_interrupt_true_false_false_false");
    print("Waiting\n");
    futex_wait(futex, *futex); // @wait
}

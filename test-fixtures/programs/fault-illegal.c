// Runs a floating-point instruction, which CHERIoT lacks.
#include <compartment.h>

void __cheri_compartment("app") run(void) {
    __asm__ volatile(".insn r 0x53, 0, 0, x1, x2, x3"); // @fault
}

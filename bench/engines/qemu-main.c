// The workloads on QEMU's `virt` board, which exits through its test device.
#include "../../test-fixtures/programs/workloads/kernels.h"

void main(void) {
    unsigned state = 1;
    link_nodes();
    for (int round = 0; round < settings.rounds; round++) {
        state = run_round(settings.workload, state);
    }
    *(volatile unsigned *)0x100000 = checksum(state) << 16 | 0x3333;
}

__asm__(".section .start, \"ax\"; .globl _start; _start: li sp, 0x80100000; call main; 1: j 1b");

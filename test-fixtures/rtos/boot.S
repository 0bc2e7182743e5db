// Runs the loader, erases it, starts the scheduler and becomes the idle thread.
#include "abi.h"
#include "trusted-stack.h"

// Narrows a root to the range between two symbols.
.macro derive destination, root, start, end
	address t0, \start
	address t1, \end
	sub t1, t1, t0
	csetaddr \destination, \root, t0
	csetboundsexact \destination, \destination, t1
.endm

.text
.type start, @function
start:
	cspecialr s0, mtdc
	derive sp, s0, bootStack, bootStack_end
	cincoffset sp, sp, t1
	li t0, STACK_PERMISSIONS
	candperm sp, sp, t0
	cincoffsetimm sp, sp, -BOOT_INFO_SIZE

	csetboundsimm a0, sp, BOOT_INFO_SIZE
	cmove a1, s0
	auipc a2, 0
	cspecialr a3, mscratchc
	address t0, loader_entry_point
	csetaddr ra, a2, t0
	jalr ra

	derive a0, s0, bootTStack, bootTStack_end
	li t0, TrustedStack_size
	sh t0, TrustedStack_offset_frameoffset(a0)
	cspecialw mtdc, a0
	cgetbase t0, sp
	csrw CSR_MSHWMB, t0
	csrw CSR_MSHWM, t0
	li t0, 0
	cspecialw mepcc, t0
	cspecialw mscratchc, t0

	address t0, __export_mem_heap
	address t1, __image_end
	csetaddr a0, s0, t0
1:	csc zero, 0(a0)
	cincoffsetimm a0, a0, 8
	bltu a0, t1, 1b

	li s0, 0
	clc t2, 0(sp)
	clc t1, 8(sp)
	cincoffsetimm a0, sp, BOOT_INFO_THREADS
	jalr t2

	li sp, 0
	li t0, MIE_TIMER
	csrs mie, t0
	csrsi mstatus, MSTATUS_MIE
	ecall
2:	wfi
	j 2b
.size start, . - start

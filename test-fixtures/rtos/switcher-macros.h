// The switcher's constants and assembler macros.

// The caller's registers, which lie on its own stack while it waits.
#define SAVED_S0 0
#define SAVED_S1 8
#define SAVED_GP 16
#define SAVED_RA 24
#define SAVED_SIZE 32

// A context is the PCC and then the registers by number, in a trusted stack as in an ErrorState.
#define CONTEXT_SIZE 128
#define CONTEXT_SP 16
#define CONTEXT_A0 80
#define CONTEXT_A1 88
#define MOST_HANDLER_CALLS 1024

.macro clear registers:vararg
.irp register, \registers
	li \register, 0
.endr
.endm

// Saves or restores all but the stack pointer, through it.
.macro each_register operation
.irp number, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	\operation x\number, 8 * \number(sp)
.endr
.endm

.macro copy_registers destination, source
.irp number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
	clc a4, 8 * \number(\source)
	csc a4, 8 * \number(\destination)
.endr
.endm

.macro load_key destination, type
	pcc_load \destination, compartment_switcher_sealing_key
	li a5, \type
	csetaddr \destination, \destination, a5
.endm

// Points at the innermost frame of a trusted stack, and at the export table of its compartment.
.macro innermost frame, table, trustedStack
	lhu \frame, TrustedStack_offset_frameoffset(\trustedStack)
	addi \frame, \frame, -TrustedStackFrame_size
	cincoffset \frame, \trustedStack, \frame
	clc \table, TrustedStackFrame_offset_calleeExportTable(\frame)
	cgetbase a5, \table
	csetaddr \table, \table, a5
.endm

// Erases what has been written below the stack pointer. Uses t2.
.macro erase_used_stack
	csrr t2, CSR_MSHWM
	bgeu t2, sp, 2f
	csetaddr t2, sp, t2
1:	csc zero, 0(t2)
	cincoffsetimm t2, t2, 8
	bltu t2, sp, 1b
2:
.endm

.macro restore_caller
	clc s0, SAVED_S0(sp)
	clc s1, SAVED_S1(sp)
	clc ra, SAVED_RA(sp)
	clc gp, SAVED_GP(sp)
	cincoffsetimm sp, sp, SAVED_SIZE
.endm

// Leaves the innermost compartment, keeping a0 and a1. Ends the thread if there is no caller.
.macro pop_frame
	cspecialr tp, mtdc
	lhu t2, TrustedStack_offset_frameoffset(tp)
	addi t2, t2, -TrustedStackFrame_size
	li t0, TrustedStack_offset_frames
#if LAYOUT_2024
	// The thread's first frame is popped like any other, and reading above its stack faults.
	bltu t2, t0, .Lexit_thread
#else
	bleu t2, t0, .Lexit_thread
#endif
	cincoffset t1, tp, t2
	clc sp, TrustedStackFrame_offset_csp(t1)
	sh t2, TrustedStack_offset_frameoffset(tp)
	restore_caller
	erase_used_stack
	csrw CSR_MSHWM, sp
.endm

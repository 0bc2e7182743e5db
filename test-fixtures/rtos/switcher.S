// Compartment calls, context switches and error handlers, to the ABI of CHERIoT RTOS.
#include "abi.h"
#include "trusted-stack.h"
#include <errno.h>
#include "switcher-macros.h"

.text
.p2align 3
.globl compartment_switcher_sealing_key, switcher_after_compartment_call, exception_entry_asm
.globl switcher_scheduler_entry_pcc, switcher_scheduler_entry_cgp, switcher_scheduler_entry_csp
switcher_code_start:
compartment_switcher_sealing_key: .zero 8
.Lexport_key: .zero 8
switcher_scheduler_entry_pcc: .zero 8
switcher_scheduler_entry_cgp: .zero 8
switcher_scheduler_entry_csp: .zero 8

// Calls the sealed export in t1, with interrupts disabled on entry.
.type __Z26compartment_switcher_entryz, @function
__Z26compartment_switcher_entryz:
	cgetperm t2, sp
	addi t2, t2, -STACK_PERMISSIONS
	andi tp, sp, 15
	or t2, t2, tp
	bnez t2, .Lforce_unwind
.Lfirst_save:
	csc s0, SAVED_S0 - SAVED_SIZE(sp)
	cincoffsetimm sp, sp, -SAVED_SIZE
	csc s1, SAVED_S1(sp)
	csc gp, SAVED_GP(sp)
	csc ra, SAVED_RA(sp)

	cspecialr s1, mtdc
	lhu s0, TrustedStack_offset_frameoffset(s1)
	cgetlen t2, s1
	bgeu s0, t2, .Lno_trusted_stack
	cincoffset tp, s1, s0
	csc sp, TrustedStackFrame_offset_csp(tp)
	csc zero, TrustedStackFrame_offset_calleeExportTable(tp)
	sh zero, TrustedStackFrame_offset_errorHandlerCount(tp)
	addi s0, s0, TrustedStackFrame_size
	sh s0, TrustedStack_offset_frameoffset(s1)

	// The callee gets the part of the stack that lies below the caller's.
	cgetbase s0, sp
	sub s1, sp, s0
	csetaddr t2, sp, s0
	csetboundsexact t2, t2, s1
	cincoffset sp, t2, s1
	erase_used_stack

	pcc_load s0, .Lexport_key
	cunseal t1, t1, s0
	lhu s0, ExportEntry_offset_functionStart(t1)
	csc t1, TrustedStackFrame_offset_calleeExportTable(tp)
	lbu t2, ExportEntry_offset_minimumStackSize(t1)
	slli t2, t2, 3
	addi t2, t2, STACK_RESERVED
	bltu s1, t2, .Lno_stack
#if !LAYOUT_2024
	cincoffsetimm sp, sp, -STACK_RESERVED
#endif
	csrw CSR_MSHWM, sp

	lbu tp, ExportEntry_offset_flags(t1)
	cgetbase s1, t1
	csetaddr t1, t1, s1
	clc gp, ExportTable_offset_cgp(t1)
	clc ra, ExportTable_offset_pcc(t1)
	cincoffset ra, ra, s0
	andi tp, tp, EXPORT_INTERRUPTS_DISABLED
	bnez tp, 1f
	csrsi mstatus, MSTATUS_MIE
1:	clear tp, t0, t1, t2, s0, s1
	jalr ra

switcher_after_compartment_call:
	pop_frame
.Lreturn:
	clear tp, t0, t1, t2, a2, a3, a4, a5
.Lreturn_at_once:
	ret

.Lno_stack:
	li a0, -ENOTENOUGHSTACK
	li a1, 0
	j switcher_after_compartment_call

.Lno_trusted_stack:
	restore_caller
	li a1, 0
#if LAYOUT_2024
	li a0, -ECOMPARTMENTFAIL
	j .Ltell_caller
#else
	li a0, -ENOTENOUGHTRUSTEDSTACK
	j .Lreturn
#endif
.size __Z26compartment_switcher_entryz, . - __Z26compartment_switcher_entryz

.p2align 2
.type exception_entry_asm, @function
exception_entry_asm:
	cspecialrw sp, mtdc, sp
	each_register csc
.Lsave_status:
	li t1, 0
	cspecialrw t1, mtdc, t1
	csc t1, CONTEXT_SP(sp)
	cspecialr t0, mepcc
	csc t0, TrustedStack_offset_mepcc(sp)
	csrr t1, mstatus
	sw t1, TrustedStack_offset_mstatus(sp)
	csrr t1, CSR_MSHWM
	sw t1, TrustedStack_offset_mshwm(sp)
	csrr t1, CSR_MSHWMB
	sw t1, TrustedStack_offset_mshwmb(sp)
	csrr a1, mcause
	sw a1, TrustedStack_offset_mcause(sp)
	li t1, MCAUSE_CHERI
	beq a1, t1, .Lfault
	li t1, MCAUSE_LAST_FAULT
	bleu a1, t1, .Lfault

	// The scheduler sees threads only as sealed handles, and answers with the one to run.
	load_key a0, SEAL_TRUSTED_STACK
	cseal a0, sp, a0
	pcc_load sp, switcher_scheduler_entry_csp
	pcc_load gp, switcher_scheduler_entry_cgp
	pcc_load ra, switcher_scheduler_entry_pcc
	clear tp, t0, t1, t2, s0, s1, a2, a3, a4, a5
	jalr ra
	load_key t0, SEAL_TRUSTED_STACK
	cunseal sp, a0, t0
	cspecialw mtdc, sp
	clc t2, TrustedStack_offset_mepcc(sp)
	lw t0, TrustedStack_offset_mcause(sp)
	addi t0, t0, -MCAUSE_ECALL
	bnez t0, .Lresume
	cincoffsetimm t2, t2, 4

// Continues the thread whose trusted stack is in sp, at t2.
.Lresume:
	lw t0, TrustedStack_offset_mstatus(sp)
	csrw mstatus, t0
	lw t0, TrustedStack_offset_mshwm(sp)
	csrw CSR_MSHWM, t0
	lw t0, TrustedStack_offset_mshwmb(sp)
	csrw CSR_MSHWMB, t0
	cspecialw mepcc, t2
	each_register clc
	clc sp, CONTEXT_SP(sp)
	mret

.Lexit_thread:
	csrci mstatus, MSTATUS_MIE
	csrwi mcause, MCAUSE_THREAD_EXIT
	li sp, 0
	cspecialrw sp, mtdc, sp
	j .Lsave_status

.Lforce_unwind:
	li a0, -ECOMPARTMENTFAIL
	li a1, 0
#if LAYOUT_2024
	pop_frame
// The caller's own handler hears of the failure, as a fault with no cause at its return address.
.Ltell_caller:
	cspecialr t0, mtdc
	innermost tp, t1, t0
	lw t1, ExportTable_offset_errorHandler(t1)
	bltz t1, .Lreturn
	csc sp, CONTEXT_SP(t0)
	cmove sp, t0
	clear tp, t0, t1, t2, a2, a3, a4, a5
	each_register csc
	cgettype t1, ra
	pcc_load t0, compartment_switcher_sealing_key
	csetaddr t0, t0, t1
	cunseal ra, ra, t0
	csc ra, TrustedStack_offset_mepcc(sp)
	li t0, MSTATUS_MACHINE_MODE
	addi t1, t1, -SEAL_RETURN_ENABLING
	bnez t1, 1f
	ori t0, t0, MSTATUS_MPIE
1:	sw t0, TrustedStack_offset_mstatus(sp)
	li t0, MCAUSE_CHERI
	sw t0, TrustedStack_offset_mcause(sp)
	csrw mtval, zero
#else
	j switcher_after_compartment_call
#endif

// The thread whose trusted stack is in sp has faulted.
.Lfault:
	cspecialw mtdc, sp
	clc s0, TrustedStack_offset_mepcc(sp)
	auipc t0, 0
	cgetbase t0, t0
	cgetbase t1, s0
	beq t0, t1, .Lfault_in_switcher
	innermost tp, t1, sp
	clc t0, CONTEXT_SP(sp)
	cincoffsetimm t0, t0, -CONTEXT_SIZE
#if LAYOUT_2024
	lw t2, ExportTable_offset_errorHandler(t1)
	bltz t2, .Lforce_unwind
#else
	// With no room for a context, the pointer has lost its tag: only a stackless handler will do.
	lh t2, ExportTable_offset_errorHandler(t1)
	cgettag s1, t0
	beqz s1, 1f
	bgez t2, 2f
1:	li s1, 0
	lh t2, ExportTable_offset_errorHandlerStackless(t1)
	bltz t2, .Lforce_unwind
2:
#endif

	// The count is odd while a handler runs, so a fault in a handler unwinds.
	lhu a0, TrustedStackFrame_offset_errorHandlerCount(tp)
	addi a0, a0, 1
	sh a0, TrustedStackFrame_offset_errorHandlerCount(tp)
	andi a1, a0, 1
	beqz a1, .Lforce_unwind
	li a1, MOST_HANDLER_CALLS
	bgtu a0, a1, .Lforce_unwind
	clc gp, ExportTable_offset_cgp(t1)
	clc ra, ExportTable_offset_pcc(t1)
	cincoffset ra, ra, t2
#if !LAYOUT_2024
	beqz s1, .Lstackless
#endif
	ccleartag s0, s0
	csc s0, 0(t0)
	copy_registers t0, sp
	lw a1, TrustedStack_offset_mcause(sp)
	csrr a2, mtval
	cmove a0, t0
	cmove sp, t0
.Lcall_handler:
#if !LAYOUT_2024
	csrsi mstatus, MSTATUS_MIE
#endif
	clear tp, t0, t1, t2, s0, s1, a3, a4, a5
	jalr ra
	csrci mstatus, MSTATUS_MIE
	bnez a0, .Lforce_unwind

	// The handler's context is installed, but its PCC is made afresh from the compartment's.
	cspecialr t0, mtdc
	csrr t1, CSR_MSHWM
	sw t1, TrustedStack_offset_mshwm(t0)
	innermost tp, t1, t0
	clc t2, ExportTable_offset_pcc(t1)
	lw t1, 0(sp)
	csetaddr t2, t2, t1
	copy_registers t0, sp
	lhu t1, TrustedStackFrame_offset_errorHandlerCount(tp)
	addi t1, t1, 1
	sh t1, TrustedStackFrame_offset_errorHandlerCount(tp)
	cmove sp, t0
	j .Lresume

#if LAYOUT_2024
.Lfault_in_switcher:
	j .Lforce_unwind
#else
// A stackless handler gets the stack as its compartment was given it.
.Lstackless:
	lw a0, TrustedStack_offset_mcause(sp)
	csrr a1, mtval
	li a2, 0
	clc t0, TrustedStackFrame_offset_csp(tp)
	cgetbase t1, t0
	sub t2, t0, t1
	csetaddr t0, t0, t1
	csetboundsexact t0, t0, t2
	cincoffset sp, t0, t2
	j .Lcall_handler

// A caller with no room to save its registers is only refused.
.Lfault_in_switcher:
	pcc_address t0, .Lfirst_save
	bne s0, t0, .Lforce_unwind
	li t0, -ENOTENOUGHSTACK
	csc t0, CONTEXT_A0(sp)
	csc zero, CONTEXT_A1(sp)
	pcc_address t2, .Lreturn_at_once
	j .Lresume
#endif
.size exception_entry_asm, . - exception_entry_asm

.type __Z13thread_id_getv, @function
__Z13thread_id_getv:
	cspecialr a0, mtdc
	lhu a0, TrustedStack_offset_threadID(a0)
	ret
.size __Z13thread_id_getv, . - __Z13thread_id_getv

.macro export prefix, function
.globl \prefix\function
.type \prefix\function, @object
.size \prefix\function, 4
\prefix\function:
	.half \function - switcher_code_start
	.byte 0, EXPORT_INTERRUPTS_DISABLED
.endm

.section .compartment_export_table, "aw"
.p2align 3
.zero 20
export __export_switcher, __Z26compartment_switcher_entryz
export __library_export_libcalls, __Z13thread_id_getv

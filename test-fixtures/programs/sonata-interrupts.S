// On Sonata 1.x, from HyperRAM and with no RTOS: has the hardware revoker sweep a stale capability
// and prints its tag, then echoes the UART from an interrupt handler.
#define SRAM 0x00100000
#define OBJECT 0x00108000
#define SHADOW 0x30000000
#define REVOKER 0x8000a000
#define UART 0x80100000
#define PLIC 0x88000000
#define REVOKER_SOURCE 1
#define UART_SOURCE 8
#define RECEIVE_EMPTY 0x20
#define EXTERNAL_INTERRUPTS 0x800

.macro point register, address
	li t0, \address
	csetaddr \register, s0, t0
.endm

.macro poke address, value
	point a0, \address
	li t0, \value
	sw t0, 0(a0)
.endm

.text
.type start, @function
start:
	cspecialr s0, mtdc
	pcc_address t0, on_interrupt
	cspecialw mtcc, t0
	point s1, UART
	point a4, PLIC + 0x200004
	poke PLIC + 4 * REVOKER_SOURCE, 1
	poke PLIC + 4 * UART_SOURCE, 1
	poke PLIC + 0x2000, 1 << REVOKER_SOURCE | 1 << UART_SOURCE
	li t0, EXTERNAL_INTERRUPTS
	csrw mie, t0

	point a1, OBJECT
	csetboundsimm a1, a1, 8
	point a2, SRAM + 0x4000
	csc a1, 0(a2)
	poke SHADOW + (OBJECT - SRAM) / 64, 1
	poke REVOKER, SRAM
	poke REVOKER + 4, SRAM + 0x20000
	poke REVOKER + 20, 1
	poke REVOKER + 8, 1
	wfi
	lw t0, 0(a4)
	sw t0, 0(a4)
	// With the bit clear again, only the sweep can have taken the tag.
	poke SHADOW + (OBJECT - SRAM) / 64, 0
	clc a1, 0(a2)
	cgettag t0, a1
	addi t0, t0, '0'
	sw t0, 28(s1)

	poke UART + 4, 2
	csrsi mstatus, 8
1:	wfi // @sleep
	j 1b
.size start, . - start

.p2align 2
.type on_interrupt, @function
on_interrupt:
	lw t0, 0(a4) // @interrupt
	lw t1, 20(s1)
	andi t1, t1, RECEIVE_EMPTY
	bnez t1, 1f
	lw t1, 24(s1)
	sw t1, 28(s1)
1:	sw t0, 0(a4)
	mret
.size on_interrupt, . - on_interrupt

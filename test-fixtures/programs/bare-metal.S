// No RTOS: it prints a line, calls a function, and then writes past a buffer.
#define UART 0x10000000

.text
.type start, @function
start:
	cspecialr s0, mtdc // @start
	pcc_address t0, on_trap
	cspecialw mtcc, t0
	li t0, UART
	csetaddr s1, s0, t0
	pcc_address a0, greeting
	jal print // @call
	address t0, buffer // @after-call
	csetaddr a0, s0, t0
	csetboundsimm a0, a0, 16 // @cause
	sw zero, 16(a0) // @fault
.size start, . - start

.type print, @function
print:
	lbu t0, 0(a0) // @print
	beqz t0, 1f
	sw t0, 0(s1)
	cincoffsetimm a0, a0, 1
	j print
1:	ret
.size print, . - print

.p2align 2
.type on_trap, @function
on_trap:
	address t0, tohost // @trap
	csetaddr t0, s0, t0
	li t1, 1
	sw t1, 0(t0)
	sw zero, 4(t0)
1:	j 1b
.size on_trap, . - on_trap

greeting: .asciz "Bare metal\n"

.data
.p2align 3
tohost: .zero 8
.type buffer, @object
buffer: .zero 16
.size buffer, 16

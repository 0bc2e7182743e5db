# CHERIoT's instructions for an assembler that lacks them. Registers keep their integer names, and
# loads, stores and jumps their RISC-V mnemonics: "lw a0, 0(sp)" is "clw a0, 0(csp)".

.macro define_unary name, selector
	.macro \name destination, source
		.insn i 0x5b, 0, \destination, \source, \selector - 32
	.endm
.endm

.macro define_binary name, selector
	.macro \name destination, first, second
		.insn r 0x5b, 0, \selector, \destination, \first, \second
	.endm
.endm

define_unary cgetperm, 0
define_unary cgettype, 1
define_unary cgetbase, 2
define_unary cgetlen, 3
define_unary cgettag, 4
define_unary crrl, 8
define_unary cram, 9
define_unary cmove, 10
define_unary ccleartag, 11
define_unary cgetaddr, 15
define_unary cgethigh, 23
define_unary cgettop, 24

define_binary csetbounds, 8
define_binary csetboundsexact, 9
define_binary csetboundsrounddown, 10
define_binary cseal, 11
define_binary cunseal, 12
define_binary candperm, 13
define_binary csetaddr, 16
define_binary cincoffset, 17
define_binary csub, 20
define_binary csethigh, 22
define_binary ctestsubset, 32
define_binary csetequalexact, 33

.macro cincoffsetimm destination, source, offset:vararg
	.insn i 0x5b, 1, \destination, \source, \offset
.endm

.macro csetboundsimm destination, source, length:vararg
	.insn i 0x5b, 2, \destination, \source, \length
.endm

.macro clc destination, address:vararg
	.insn i 0x03, 3, \destination, \address
.endm

.macro csc source, address:vararg
	.insn s 0x23, 3, \source, \address
.endm

.set .Lmtcc, 28
.set .Lmtdc, 29
.set .Lmscratchc, 30
.set .Lmepcc, 31

.macro cspecialrw destination, special, source
	.insn i 0x5b, 0, \destination, \source, 32 + .L\special
.endm

.macro cspecialr destination, special
	cspecialrw \destination, \special, zero
.endm

.macro cspecialw special, source
	cspecialrw zero, \special, \source
.endm

# The plain address of a symbol, with no capability.
.macro address destination, symbol
	lui \destination, %hi(\symbol)
	addi \destination, \destination, %lo(\symbol)
.endm

# Starts a pair of instructions whose immediates the builder sets to "target - origin".
.macro relative opcode, destination, target, origin
.Lsite\@:
	.insn u \opcode, \destination, 0
	.pushsection .fixups
	.word .Lsite\@, \target
	.ifb \origin
		.word .Lsite\@
	.else
		.word \origin
	.endif
	.popsection
.endm

.macro pcc_address destination, symbol
	relative 0x17, \destination, \symbol
	cincoffsetimm \destination, \destination, 0
.endm

.macro pcc_load destination, symbol
	relative 0x17, \destination, \symbol
	clc \destination, 0(\destination)
.endm

.macro cgp_address destination, symbol, origin
	relative 0x7b, \destination, \symbol, \origin
	cincoffsetimm \destination, \destination, 0
.endm

# Room for a capability, and the record from which the loader derives it.
.macro relocated_pointer symbol, offset, size, flags
.Lpointer\@:
	.zero 8
	.pushsection __cap_relocs, "a"
	.word .Lpointer\@, \symbol, \offset, \size, \flags
	.popsection
.endm

# The builder expects the list even where it has no use: this entry adds nothing to the first word.
.pushsection .fixups
	.word _start, 0, 0
.popsection

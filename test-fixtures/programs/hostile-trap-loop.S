// Its trap vector has no tag, so every step after the first fault is another.
.text
start:
	li t0, 0
	cspecialw mtcc, t0
	lw a0, 0(zero) // @fault

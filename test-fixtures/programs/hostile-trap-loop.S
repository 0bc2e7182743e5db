// Its trap vector has no tag, so every step after the first fault is another.
.text
start:
	cspecialw mtcc, zero
	lw a0, 0(zero) // @fault

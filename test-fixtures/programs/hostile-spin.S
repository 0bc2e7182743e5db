// Spins for ever with interrupts disabled.
.text
start:
	csrci mstatus, 8
1:	j 1b // @spin

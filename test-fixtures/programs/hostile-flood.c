// Writes to the UART for ever, with a terminal's escape codes and no line break.
#include <debug.h>

void __cheri_compartment("app") run(void) {
    print("\033]0;<b>title</b>\007");
    volatile uint32_t *uart = MMIO_CAPABILITY(uint32_t, uart);
    for (;;) *uart = 'x'; // @flood
}

// Sends back what the UART receives, in capitals, until a full stop; then waits for ever.
#include <debug.h>
#include <thread.h>

#define LINE_STATUS 5
#define DATA_READY 1

static uint32_t never;

static char receive(void) {
    volatile uint32_t *uart = MMIO_CAPABILITY(uint32_t, uart);
    while (!(uart[LINE_STATUS] & DATA_READY)) sleep_ticks(1); // @poll
    return uart[0];
}

void __cheri_compartment("app") run(void) {
    print("Ready\n");
    char character;
    do {
        character = receive();
        print_character(character >= 'a' && character <= 'z' ? character - 32 : character); // @echo
    } while (character != '.');
    futex_wait(&never, 0); // @wait
}

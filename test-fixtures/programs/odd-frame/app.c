// A driver bounds a network frame exactly. Its odd length costs the tag, and the firewall faults.
#include <stdlib.h>

int __cheri_compartment("firewall") filter_frame(const uint8_t *frame);

static void receive(uint8_t *buffer, size_t length) {
    uint8_t *frame = cheri_bounds_set_exact(buffer, length); // @cause
    filter_frame(frame);
}

void __cheri_compartment("app") run(void) {
    uint8_t *buffer = malloc(1536); // @allocate
    receive(buffer, 60);
    receive(buffer, 1001);
}

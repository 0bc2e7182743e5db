#include <compartment.h>

int __cheri_compartment("firewall") filter_frame(const uint8_t *frame) {
    return frame[12] == 0x08; // @fault
}

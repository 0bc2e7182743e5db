#include <compartment.h>

unsigned __cheri_compartment("service") service_next(unsigned value) {
    return value * 5 + 1;
}

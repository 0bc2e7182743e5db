// A second compartment, with a global that shares its name with one in the first.
#include <compartment.h>

static int counter = 22;
int onlyHere = 33;

int __cheri_compartment("other") count(void) {
    return counter + onlyHere; // @count
}

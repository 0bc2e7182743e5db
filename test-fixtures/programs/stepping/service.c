#include "stepping.h"

int __cheri_compartment("service") service_double(int value) {
    int doubled = value * 2; // @double
    return doubled; // @double-return
}

int __cheri_compartment("service") service_nested(int value) {
    int result = backend_increment(value); // @nested
    return result; // @nested-return
}

int __cheri_compartment("service") service_crash(int *pointer) {
    int value = *pointer; // @crash
    return value;
}

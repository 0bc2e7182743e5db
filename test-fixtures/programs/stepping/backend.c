#include "stepping.h"

int __cheri_compartment("backend") backend_increment(int value) {
    return value + 1; // @increment
}

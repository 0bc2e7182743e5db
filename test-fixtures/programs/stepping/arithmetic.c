#include "stepping.h"

int __cheri_libcall library_negate(int value) {
    return -value; // @negate
}

// Writes one element past an array on the stack.
#include <compartment.h>

static void fill(int *values, int count) {
    for (int index = 0; index <= count; index++) {
        values[index] = index; // @fault
    }
}

void __cheri_compartment("app") run(void) {
    int numbers[4];
    fill(numbers, 4); // @cause
}

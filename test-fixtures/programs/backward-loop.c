// A loop's pointer steps below its array as the loop ends, and then comes back.
#include <compartment.h>

static int sorted[4] = {3, 5, 7};

void __cheri_compartment("app") run(void) {
    int smallest = 1;
    int *cursor = sorted + 2;
    for (int left = 3; left > 0 && *cursor > smallest; left--) {
        cursor[1] = *cursor;
        cursor--; // @cause
    }
    cursor++;
    *cursor = smallest; // @fault
}

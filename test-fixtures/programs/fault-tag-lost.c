// Moves a pointer below its array and back, which costs it its tag.
#include <compartment.h>

static int values[8];

void __cheri_compartment("app") run(void) {
    int *cursor = values;
    cursor--; // @cause
    cursor++;
    *cursor = 1; // @fault
}

// Has a local that is larger than its thread's stack.
#include <compartment.h>

static void render(int width) { // @fault
    char page[1200];
    page[width] = 0;
}

void __cheri_compartment("app") run(void) {
    render(80); // @call
}

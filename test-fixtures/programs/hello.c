#include <debug.h>

void __cheri_compartment("app") run(void) {
    print("Hello from a compartment\n"); // @print
}

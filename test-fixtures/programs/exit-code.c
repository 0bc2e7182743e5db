#include <thread.h>

void __cheri_compartment("app") run(void) {
    simulation_exit(3); // @exit
}

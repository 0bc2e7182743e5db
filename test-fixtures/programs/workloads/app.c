// What `npm run bench -- engines` measures.
#include "kernels.h"
#include <thread.h>

unsigned __cheri_compartment("service") service_next(unsigned value);

static unsigned call_service(unsigned state) {
    for (int i = 0; i < 100; i++) {
        state = service_next(state);
    }
    return state;
}

void __cheri_compartment("app") run(void) {
    unsigned state = 1;
    link_nodes();
    for (int round = 0; round < settings.rounds; round++) {
        int workload = settings.workload;
        state = workload == CompartmentCalls ? call_service(state) : run_round(workload, state);
    }
    simulation_exit(checksum(state));
}

#include <thread.h>

int __cheri_compartment("worker") format_report(int width) {
    char page[800];
    return page[width] = 0;
}

int __cheri_compartment("worker") relay(void) {
    Timeout timeout = {0, 0};
    return thread_sleep(&timeout, 0); // @trusted-stack
}

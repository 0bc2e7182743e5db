// Makes calls that the switcher refuses, which shows only in what they return.
#include <debug.h>

int __cheri_compartment("worker") format_report(int width);
int __cheri_compartment("worker") relay(void);

void __cheri_compartment("app") run(void) {
    print_value("Stack: ", format_report(80)); // @stack
    print_value("Trusted stack: ", relay()); // @relay
}

// Breaks an invariant.
#include <debug.h>

static int withdraw(int balance, int amount) {
    CHERIOT_INVARIANT(amount <= balance, "The account is overdrawn"); // @fault
    return balance - amount;
}

void __cheri_compartment("app") run(void) {
    withdraw(10, 20); // @call
}

// Two threads take two locks in opposite orders. A third sleeps, and then ends.
#include <thread.h>

static struct FlagLockState radioLock, logLock;

static void take(struct FlagLockState *lock) {
    Timeout timeout = {0, UnlimitedTimeout};
    flaglock_priority_inheriting_trylock(&timeout, lock); // @take
}

void __cheri_compartment("app") transmit(void) {
    take(&radioLock);
    sleep_ticks(1);
    take(&logLock); // @transmit
}

void __cheri_compartment("app") record(void) {
    take(&logLock);
    sleep_ticks(1);
    take(&radioLock); // @record
}

void __cheri_compartment("app") doze(void) {
    sleep_ticks(10); // @doze
}

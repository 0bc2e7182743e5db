// Keeps the address of a local variable in a global, which cannot hold it.
#include <thread.h>

static int *currentSetting;

static void remember(int *setting) {
    currentSetting = setting; // @cause
}

void __cheri_compartment("app") run(void) {
    int brightness = 3;
    remember(&brightness);
    sleep_ticks(1);
    *currentSetting = 4; // @fault
}

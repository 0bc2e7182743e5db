#include <string.h>

void __cheri_libcall log_value(const char *label, int value) { // @cause
    char line[320];
    memcpy(line, label, strlen(label));
}

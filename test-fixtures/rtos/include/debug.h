// Output on the UART.
#pragma once
#include <compartment.h>

void __cheri_libcall print(const char *text);
void __cheri_libcall print_character(char character);
// Prints the label, the value in decimal and a line break.
void __cheri_libcall print_value(const char *label, int value);
void __cheri_libcall debug_report_failure(const char *kind, const char *file, const char *function,
                                          int line, const char *message);

#define CHERIOT_INVARIANT(condition, message)                                                      \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            debug_report_failure("Invariant", __FILE_NAME__, __func__, __LINE__, message);         \
            __builtin_trap();                                                                      \
        }                                                                                          \
    } while (0)

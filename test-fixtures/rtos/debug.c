#include <debug.h>

void __cheri_libcall print_character(char character) {
    *MMIO_CAPABILITY(uint32_t, uart) = (uint8_t)character;
}

void __cheri_libcall print(const char *text) {
    while (*text) print_character(*text++);
}

static void print_digits(unsigned value) {
    if (value >= 10) print_digits(value / 10);
    print_character('0' + value % 10);
}

void __cheri_libcall print_value(const char *label, int value) {
    print(label);
    if (value < 0) print_character('-');
    print_digits(value < 0 ? -(unsigned)value : value);
    print_character('\n');
}

void __cheri_libcall debug_report_failure(const char *kind, const char *file, const char *function,
                                          int line, const char *message) {
    print(file);
    print_character(':');
    print_digits(line);
    print_character(' ');
    print(kind);
    print(" failure in ");
    print(function);
    print_character('\n');
    print(message);
    print_character('\n');
}

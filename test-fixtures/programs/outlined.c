// Bounds are set, and then broken, in sequences that are outlined as the compiler does it at -Oz.
#include <compartment.h>

static void fill(int *values) {
    register int *argument __asm__("a1") = values;
    __asm__ volatile("jal t0, OUTLINED_FUNCTION_0" ::"r"(argument) : "t0", "a2"); // @store
}

void __cheri_compartment("app") run(void) {
    int numbers[4];
    register int *narrow __asm__("a1") = numbers;
    __asm__ volatile("jal t0, OUTLINED_FUNCTION_1" : "+r"(narrow)::"t0"); // @narrow
    fill(narrow); // @call
}

// An outlined sequence has debug information, but no line.
#line 0
__attribute__((naked)) void OUTLINED_FUNCTION_0(void) { __asm__("cincoffsetimm a2, a1, 8; sw zero, 0(a2); jr t0"); }
#line 0
__attribute__((naked)) void OUTLINED_FUNCTION_1(void) { __asm__("csetboundsimm a1, a1, 8; jr t0"); }

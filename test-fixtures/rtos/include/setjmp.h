// Include this in one file of a compartment at most.
#pragma once
#include <compartment.h>

typedef struct {
    void *cs0, *cs1, *csp, *cra;
} jmp_buf[1];

__c_linkage __attribute__((returns_twice)) int setjmp(jmp_buf context);
__c_linkage __attribute__((noreturn)) void longjmp(jmp_buf context, int value);

__asm__(".type setjmp, @function\n"
        "setjmp:\n"
        " csc s0, 0(a0); csc s1, 8(a0); csc sp, 16(a0); csc ra, 24(a0)\n"
        " li a0, 0; ret\n"
        ".size setjmp, . - setjmp\n"
        ".type longjmp, @function\n"
        "longjmp:\n"
        " clc s0, 0(a0); clc s1, 8(a0); clc sp, 16(a0); clc ra, 24(a0)\n"
        " mv a0, a1; ret\n"
        ".size longjmp, . - longjmp\n");

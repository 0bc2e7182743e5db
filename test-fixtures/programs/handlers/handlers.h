#pragma once
#include <compartment.h>

int __cheri_compartment("resuming") skip_fault(int *pointer);
int __cheri_compartment("unwinding") unwind_fault(int *pointer);
int __cheri_compartment("stackless") stackless_fault(int *pointer);

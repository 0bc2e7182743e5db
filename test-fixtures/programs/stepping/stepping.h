#pragma once
#include <compartment.h>

int __cheri_compartment("service") service_double(int value);
int __cheri_compartment("service") service_nested(int value);
int __cheri_compartment("service") service_crash(int *pointer);
int __cheri_compartment("backend") backend_increment(int value);
int __cheri_libcall library_negate(int value);

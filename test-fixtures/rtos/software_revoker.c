#include "abi.h"

// Loads and stores every capability in memory: the load clears the tags of the revoked ones.
void __cheri_compartment("software_revoker") revoker_tick(void) {
    void *cursor = PRIVILEGED_KEY(void *);
    ptraddr_t end = cheri_top_get(cursor);
    __asm__ volatile("1: clc tp, 0(%0)\n"
                     "   csc tp, 0(%0)\n"
                     "   cincoffsetimm %0, %0, 8\n"
                     "   bltu %0, %1, 1b"
                     : "+&r"(cursor)
                     : "r"(end)
                     : "memory");
}

// Numbers that the loader, the switcher and the scheduler agree on.
#pragma once

#define CSR_MSHWM 0xbc1
#define CSR_MSHWMB 0xbc2
#define MSTATUS_MIE 0x8
#define MSTATUS_MPIE 0x80
#define MSTATUS_MACHINE_MODE 0x1800
#define MIE_TIMER 0x80

#define MCAUSE_LAST_FAULT 7
#define MCAUSE_ECALL 11
#define MCAUSE_THREAD_EXIT 24
#define MCAUSE_CHERI 28
#define MCAUSE_TIMER 0x80000007

#define SEAL_SENTRY_INHERITING 1
#define SEAL_SENTRY_DISABLING 2
#define SEAL_SENTRY_ENABLING 3
#define SEAL_RETURN_DISABLING 4
#define SEAL_RETURN_ENABLING 5
#define SEAL_EXPORT 9
#define SEAL_TRUSTED_STACK 10
#define SEAL_TOKEN 12
#define SEAL_FIRST_SOFTWARE 16

#define EXPORT_ARGUMENTS 0x07
#define EXPORT_INTERRUPTS_ENABLED 0x08
#define EXPORT_INTERRUPTS_DISABLED 0x10
#define EXPORT_SEALING_TYPE 0x20

#define STACK_PERMISSIONS 0x7e
// The top of each compartment's stack is set aside for the language's runtime.
#define STACK_RESERVED (16 * !LAYOUT_2024)

// What the loader leaves for the scheduler's first call: two capabilities, then each thread's
// record.
#define BOOT_INFO_THREADS 16
#define BOOT_INFO_SIZE (BOOT_INFO_THREADS + 16 * THREAD_COUNT)

#ifndef __ASSEMBLER__
#include <compartment.h>

struct ThreadLoaderInfo {
    void *trustedStack;
    uint16_t priority;
};

// The loader puts a privileged compartment's keys before its import table.
#define PRIVILEGED_KEY(type) IMPORT(type, "__sealingkey")
#endif

// The scheduler's calls, and locks. On the Sail board a tick is 20,000 instructions.
#pragma once
#include <compartment.h>

typedef uint32_t Ticks;

typedef struct Timeout {
    Ticks elapsed;
    Ticks remaining;
} Timeout;

#define UnlimitedTimeout 0xffffffffu
#define FutexPriorityInheritance 1

int __cheri_compartment("scheduler") thread_sleep(Timeout *timeout, uint32_t flags);
int __cheri_compartment("scheduler") futex_timed_wait(Timeout *timeout, const uint32_t *address,
                                                      uint32_t expected, uint32_t flags);
int __cheri_compartment("scheduler") futex_wake(uint32_t *address, uint32_t count);
void __cheri_compartment("scheduler") simulation_exit(uint32_t code);

#define yield() __asm__ volatile("ecall" ::: "memory")

static inline void sleep_ticks(Ticks ticks) {
    Timeout timeout = {0, ticks};
    thread_sleep(&timeout, 0);
}

static inline int futex_wait(const uint32_t *address, uint32_t expected) {
    Timeout timeout = {0, UnlimitedTimeout};
    return futex_timed_wait(&timeout, address, expected, 0);
}

// The low half of a held lock's word is its owner's thread ID.
struct FlagLockState {
    uint32_t lockWord;
};

int __cheri_libcall flaglock_priority_inheriting_trylock(Timeout *timeout,
                                                         struct FlagLockState *lock);
void __cheri_libcall flaglock_unlock(struct FlagLockState *lock);
uint16_t __cheri_libcall thread_id_get(void);

// This library runs with interrupts disabled, which makes its updates atomic.
#include <thread.h>

#define LOCKED (1 << 16)

int __cheri_libcall flaglock_priority_inheriting_trylock(Timeout *timeout,
                                                         struct FlagLockState *lock) {
    while (lock->lockWord != 0) {
        int error =
            futex_timed_wait(timeout, &lock->lockWord, lock->lockWord, FutexPriorityInheritance);
        if (error) return error;
    }
    lock->lockWord = LOCKED | thread_id_get();
    return 0;
}

void __cheri_libcall flaglock_unlock(struct FlagLockState *lock) {
    lock->lockWord = 0;
    futex_wake(&lock->lockWord, THREAD_COUNT);
}

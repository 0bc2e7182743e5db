// Priorities, round robin among equals, timeouts and futexes. Its state has the names and the
// layout of the real scheduler's, but it scans its few threads and leaves their list links null.
#include "abi.h"
#include <errno.h>
#include <thread.h>

#define NEVER 0xffffffffu

#if BOARD_IBEX
#define CYCLES_PER_TICK 10000
#define TIMER_COMPARE (0x18 / 4)
#define TIMER_NOW (0x10 / 4)
#else
#define CYCLES_PER_TICK 200
#define TIMER_COMPARE (0x4000 / 4)
#define TIMER_NOW (0xbff8 / 4)

// The simulator ends the run when this is written.
volatile uint32_t tohost[2] __attribute__((aligned(8)));
#endif

namespace {

// The fixtures' compiler has no 64-bit arithmetic, and their runs are short.
uint32_t &low_half(uint64_t &value) {
    return *reinterpret_cast<uint32_t *>(&value);
}

uint32_t now() {
    return MMIO_CAPABILITY(uint32_t, clint)[TIMER_NOW];
}

template <size_t NPrios> struct ThreadImpl {
    enum class ThreadState : uint8_t { Ready, Suspended, Exited };

    static inline uint16_t threadCount = THREAD_COUNT;
    static inline uint64_t ticksSinceBoot;
    static inline ThreadImpl *current;
    static inline void *schedTStack;

    ThreadImpl *prev, *next, *timerPrev, *timerNext;
    ThreadImpl **sleepQueue;
    uint64_t expiryTime;
    uint64_t cycles;
    union {
        struct {
            ptraddr_t futexWaitAddress;
            uint16_t futexPriorityBoostedThread : 16;
            bool futexPriorityInheriting : 1;
        };
        void *multiWaiter;
    };
    void *tStackPtr;
    uint16_t threadId;
    uint8_t priority;
    uint8_t OriginalPriority;
    ThreadState state : 2;
    bool isYielding : 1;

    void ready() {
        state = ThreadState::Ready;
        sleepQueue = nullptr;
    }

    // Returns whether the timeout ran out.
    bool suspend(Timeout *timeout, ThreadImpl **queue) {
        uint32_t start = now();
        bool isUnlimited = timeout->remaining == UnlimitedTimeout;
        if (timeout->remaining != 0) {
            state = ThreadState::Suspended;
            sleepQueue = queue;
            low_half(expiryTime) =
                isUnlimited ? NEVER : start + timeout->remaining * CYCLES_PER_TICK;
            (&low_half(expiryTime))[1] = isUnlimited ? NEVER : 0;
        }
        yield();
        Ticks elapsed = (now() - start) / CYCLES_PER_TICK;
        timeout->elapsed += elapsed;
        if (!isUnlimited)
            timeout->remaining -= elapsed < timeout->remaining ? elapsed : timeout->remaining;
        return timeout->remaining == 0;
    }
};

using Thread = ThreadImpl<LAYOUT_2024 ? 32 : 8>;
using State = Thread::ThreadState;

Thread *futexWaitingList;

} // namespace

#if LAYOUT_2024
namespace sched {
#else
namespace {
#endif
alignas(Thread) char threadSpaces[THREAD_COUNT][sizeof(Thread)];
}
#if LAYOUT_2024
using namespace sched;
#endif

static Thread *thread_at(unsigned index) {
    return reinterpret_cast<Thread *>(threadSpaces[index % THREAD_COUNT]);
}

static void wake_expired() {
    low_half(Thread::ticksSinceBoot) = now() / CYCLES_PER_TICK;
    for (unsigned index = 0; index < THREAD_COUNT; index++) {
        Thread *thread = thread_at(index);
        if (thread->state == State::Suspended && low_half(thread->expiryTime) <= now())
            thread->ready();
    }
}

// The search starts after the thread that ran last, so equals take turns.
static Thread *choose() {
    unsigned first = Thread::current ? Thread::current->threadId : 0;
    Thread *best = nullptr;
    for (unsigned index = first; index < first + THREAD_COUNT; index++) {
        Thread *thread = thread_at(index);
        if (thread->state == State::Ready && (!best || thread->priority > best->priority))
            best = thread;
    }
    return best;
}

// The timer runs only for a timeout, or to end a turn among equals.
static void set_timer() {
    uint32_t next = NEVER;
    for (unsigned index = 0; index < THREAD_COUNT; index++) {
        Thread *thread = thread_at(index);
        uint32_t due = NEVER;
        if (thread->state == State::Suspended) {
            due = low_half(thread->expiryTime);
        } else if (thread->state == State::Ready && thread != Thread::current &&
                   thread->priority == Thread::current->priority) {
            due = now() + CYCLES_PER_TICK;
        }
        if (due < next) next = due;
    }
    volatile uint32_t *compare = MMIO_CAPABILITY(uint32_t, clint) + TIMER_COMPARE;
    compare[1] = NEVER;
    compare[0] = next;
    if (next != NEVER) compare[1] = 0;
}

int __cheri_compartment("scheduler") scheduler_entry(const ThreadLoaderInfo *info) {
    for (unsigned index = 0; index < THREAD_COUNT; index++) {
        Thread *thread = thread_at(index);
        thread->tStackPtr = info[index].trustedStack;
        thread->threadId = index + 1;
        thread->priority = thread->OriginalPriority = info[index].priority;
    }
    return 0;
}

void *__cheri_compartment("scheduler") exception_entry(void *interrupted, size_t mcause) {
    if (mcause == MCAUSE_THREAD_EXIT) {
        Thread::current->state = State::Exited;
        interrupted = nullptr;
        Thread::threadCount--;
        if (Thread::threadCount == 0) simulation_exit(0);
    }
    (Thread::current ? Thread::current->tStackPtr : Thread::schedTStack) = interrupted;
    wake_expired();
    Thread::current = choose();
    set_timer();
    return Thread::current ? Thread::current->tStackPtr : Thread::schedTStack;
}

void simulation_exit(uint32_t code) {
#if BOARD_IBEX
    *MMIO_CAPABILITY(uint32_t, uart) = 0x80 + code;
#else
    tohost[0] = code << 1 | 1;
    tohost[1] = 0;
#endif
}

int thread_sleep(Timeout *timeout, uint32_t) {
    Thread::current->suspend(timeout, nullptr);
    return 0;
}

int futex_timed_wait(Timeout *timeout, const uint32_t *address, uint32_t expected, uint32_t flags) {
    if (*address != expected) return 0;
    Thread *thread = Thread::current;
    thread->futexWaitAddress = cheri_address_get(address);
    thread->futexPriorityInheriting = flags & FutexPriorityInheritance;
    if (thread->futexPriorityInheriting) thread->futexPriorityBoostedThread = expected;
    bool timedOut = thread->suspend(timeout, &futexWaitingList);
    thread->futexWaitAddress = 0;
    return timedOut ? -ETIMEDOUT : 0;
}

int futex_wake(uint32_t *address, uint32_t count) {
    uint32_t woken = 0;
    bool isOutranked = false;
    for (unsigned index = 0; index < THREAD_COUNT && woken < count; index++) {
        Thread *thread = thread_at(index);
        if (!thread->sleepQueue || thread->futexWaitAddress != cheri_address_get(address)) continue;
        thread->ready();
        woken++;
        if (thread->priority > Thread::current->priority) isOutranked = true;
    }
    if (isOutranked)
        yield();
    else
        set_timer();
    return woken;
}

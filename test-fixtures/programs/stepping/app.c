// Every way in which control leaves a line and comes back.
#include "stepping.h"
#include <debug.h>
#include <setjmp.h>
#include <thread.h>

static int counter;
static uint32_t turn;
static volatile int otherHasRun;

static int add(int left, int right) {
    int sum = left + right; // @add
    return sum; // @add-return
}

static __always_inline int square(int value) {
    int product = value * value; // @square
    return product; // @square-return
}

static __always_inline int sum_of_squares(int left, int right) {
    int first = square(left); // @sum-of-squares
    return first + square(right); // @sum-of-squares-return
}

static int factorial(int n) {
    if (n <= 1) { // @factorial
        return 1; // @factorial-base
    }
    int rest = factorial(n - 1); // @factorial-recurse
    return n * rest; // @factorial-return
}

static int add_swapped(int left, int right) {
    __attribute__((musttail)) return add(right, left); // @tail-call
}

static void give_up(jmp_buf recovery) {
    longjmp(recovery, 1); // @longjmp
}

static void jump_around(void) {
    jmp_buf recovery;
    if (setjmp(recovery) == 0) { // @setjmp
        give_up(recovery); // @call-give-up
        print("Not reached\n");
    }
    print("Jumped\n"); // @after-longjmp
}

// Only the timer lets the other thread run meanwhile.
static void spin_until_preempted(void) {
    while (!otherHasRun) { // @spin
    }
}

// Both threads come through here.
static int shared(int value) {
    return value + thread_id_get(); // @shared
}

void __cheri_compartment("app") run(void) {
    int result = add(1, 2); // @call
    result = add(add(result, 1), add(2, 3)); // @nested-calls
    result = square(result); // @inline
    result += sum_of_squares(2, 3); // @nested-inline
    result += factorial(4); // @recursion
    for (int index = 0; index < 5; index++) { // @loop
        counter += index; // @loop-body
    }
    result = add_swapped(result, counter); // @call-tail
    jump_around(); // @call-jump
    result = library_negate(result); // @library-call
    result = service_double(result); // @compartment-call
    result = service_nested(result); // @nested-compartments
    print_value("Result: ", result); // @print
    int error = service_crash(NULL); // @forced-unwind
    print_value("Unwound: ", error); // @after-unwind
    turn = 1; // @hand-over
    futex_wake(&turn, 1); // @wake
    futex_wait(&turn, 1); // @block
    spin_until_preempted(); // @preempt
    sleep_ticks(2); // @sleep
    print_value("First: ", shared(10)); // @end
}

// It has the priority of `run`, which it leaves alone until it is woken.
void __cheri_compartment("app") other(void) {
    futex_wait(&turn, 0); // @other-wait
    print_value("Second: ", shared(20)); // @other-print
    turn = 2; // @other-hand-over
    futex_wake(&turn, 1);
    yield(); // @other-yield
    otherHasRun = 1; // @other-done
}

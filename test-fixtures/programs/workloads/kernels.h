// Plain C, so that the benchmark can also build it for RV32 without capabilities.
#pragma once

enum { Calls, Pointers, Copies, Arithmetic, CompartmentCalls };
enum { NodeCount = 2048, WordCount = 1024 };

// The benchmark finds this in the image by its first member, and sets the other two.
static volatile struct {
    char marker[8];
    int workload;
    int rounds;
} settings = {{'w', 'o', 'r', 'k', 'l', 'o', 'a', 'd'}, Calls, 1};

static struct Node {
    struct Node *next;
    unsigned value;
} nodes[NodeCount];

static unsigned source[WordCount], destination[WordCount];

static unsigned fibonacci(unsigned n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static unsigned chase(unsigned sum) {
    struct Node *node = nodes;
    for (int i = 0; i < NodeCount; i++) {
        sum += node->value;
        node = node->next;
    }
    return sum;
}

static unsigned copy(unsigned *to, unsigned *from, unsigned seed) {
    unsigned *end = from + WordCount;
    from[0] += seed;
    for (unsigned *next = to; from != end;) {
        *next++ = *from++;
    }
    return to[0] + 1;
}

static unsigned crc32(unsigned crc) {
    for (int i = 0; i < 2048; i++) {
        crc = (crc >> 1) ^ (0xedb88320 & -(crc & 1));
    }
    return crc;
}

static void link_nodes(void) {
    for (int i = 0; i < NodeCount; i++) {
        nodes[i].next = &nodes[(i * 389 + 7) % NodeCount];
        nodes[i].value = i * i;
    }
}

static unsigned run_round(int workload, unsigned state) {
    switch (workload) {
    case Calls:
        return state + fibonacci(14);
    case Pointers:
        return chase(state);
    case Copies:
        return copy(destination, source, state);
    default:
        return crc32(state);
    }
}

// Fits an exit code, by which the benchmark checks that every emulator did the same work.
static int checksum(unsigned state) {
    return state % 113;
}

// Capability operations. Pointers are capabilities; `int` and `unsigned` are 32 bits wide.
#pragma once

typedef unsigned char uint8_t;
typedef unsigned short uint16_t;
typedef unsigned int uint32_t;
typedef unsigned long long uint64_t;
typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef unsigned int size_t;
typedef unsigned int ptraddr_t;

#ifdef __cplusplus
#define NULL nullptr
#else
#define NULL ((void *)0)
#define bool _Bool
#define true 1
#define false 0
#endif

#define __always_inline inline __attribute__((always_inline))

enum {
    CHERI_PERM_GLOBAL = 1 << 0,
    CHERI_PERM_LOAD_GLOBAL = 1 << 1,
    CHERI_PERM_STORE = 1 << 2,
    CHERI_PERM_LOAD_MUTABLE = 1 << 3,
    CHERI_PERM_STORE_LOCAL = 1 << 4,
    CHERI_PERM_LOAD = 1 << 5,
    CHERI_PERM_LOAD_STORE_CAP = 1 << 6,
    CHERI_PERM_ACCESS_SYS = 1 << 7,
    CHERI_PERM_EXECUTE = 1 << 8,
    CHERI_PERM_UNSEAL = 1 << 9,
    CHERI_PERM_SEAL = 1 << 10,
};

// Macros, like the compiler's builtins, leave their instruction on the caller's line.
#define CHERI_UNARY(type, instruction, operand)                                                    \
    ({                                                                                             \
        type __result;                                                                             \
        __asm__ volatile(instruction " %0, %1" : "=r"(__result) : "r"(operand));                   \
        __result;                                                                                  \
    })
#define CHERI_BINARY(instruction, pointer, operand)                                                \
    ({                                                                                             \
        __typeof__(&*(pointer)) __result;                                                          \
        __asm__ volatile(instruction " %0, %1, %2" : "=r"(__result) : "r"(pointer), "r"(operand)); \
        __result;                                                                                  \
    })

#define cheri_address_get(pointer) CHERI_UNARY(ptraddr_t, "cgetaddr", pointer)
#define cheri_base_get(pointer) CHERI_UNARY(ptraddr_t, "cgetbase", pointer)
#define cheri_top_get(pointer) CHERI_UNARY(ptraddr_t, "cgettop", pointer)
#define cheri_length_get(pointer) CHERI_UNARY(size_t, "cgetlen", pointer)
#define cheri_permissions_get(pointer) CHERI_UNARY(unsigned, "cgetperm", pointer)
#define cheri_type_get(pointer) CHERI_UNARY(unsigned, "cgettype", pointer)
#define cheri_tag_get(pointer) CHERI_UNARY(int, "cgettag", pointer)
#define cheri_tag_clear(pointer) CHERI_UNARY(__typeof__(&*(pointer)), "ccleartag", pointer)
#define cheri_round_representable_length(length) CHERI_UNARY(size_t, "crrl", length)
#define cheri_representable_alignment_mask(length) CHERI_UNARY(size_t, "cram", length)

#define cheri_address_set(pointer, address) CHERI_BINARY("csetaddr", pointer, address)
#define cheri_address_increment(pointer, bytes) CHERI_BINARY("cincoffset", pointer, bytes)
#define cheri_bounds_set(pointer, length) CHERI_BINARY("csetbounds", pointer, length)
#define cheri_bounds_set_exact(pointer, length) CHERI_BINARY("csetboundsexact", pointer, length)
#define cheri_permissions_and(pointer, mask) CHERI_BINARY("candperm", pointer, mask)
#define cheri_seal(pointer, key) CHERI_BINARY("cseal", pointer, key)
#define cheri_unseal(pointer, key) CHERI_BINARY("cunseal", pointer, key)

// A pointer with this address and no tag, as a cast from an integer gives.
#define cheri_from_integer(address) CHERI_UNARY(void *, "mv", address)

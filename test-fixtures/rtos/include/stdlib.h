// The heap. A compartment that allocates has a quota of MALLOC_QUOTA bytes.
#pragma once
#include <thread.h>

struct AllocatorCapabilityState {
    size_t quota;
    size_t unused;
    void *reserved[2];
};

void *__cheri_compartment("allocator")
    heap_allocate(Timeout *timeout, SObj heapCapability, size_t size, uint32_t flags);
int __cheri_compartment("allocator") heap_free(SObj heapCapability, void *pointer);
int __cheri_compartment("allocator") heap_quota_remaining(SObj heapCapability);
// Revokes every pointer to freed memory, which can then be allocated again.
int __cheri_compartment("allocator") heap_quarantine_empty(void);

#if LAYOUT_2024
#define ALLOCATOR_COMPARTMENT alloc
#else
#define ALLOCATOR_COMPARTMENT allocator
#endif

#define DECLARE_AND_DEFINE_ALLOCATOR_CAPABILITY(name, quota)                                       \
    DECLARE_AND_DEFINE_STATIC_SEALED_VALUE(struct AllocatorCapabilityState, ALLOCATOR_COMPARTMENT, \
                                           MallocKey, name, quota)

#ifndef CHERIOT_NO_AMBIENT_MALLOC
#ifndef MALLOC_QUOTA
#define MALLOC_QUOTA 4096
#endif
DECLARE_AND_DEFINE_ALLOCATOR_CAPABILITY(__default_malloc_capability, MALLOC_QUOTA);
#define MALLOC_CAPABILITY STATIC_SEALED_VALUE(__default_malloc_capability)

static __always_inline void *malloc(size_t size) {
    Timeout timeout = {0, 0};
    return heap_allocate(&timeout, MALLOC_CAPABILITY, size, 0);
}

static __always_inline int free(void *pointer) {
    return heap_free(MALLOC_CAPABILITY, pointer);
}
#endif

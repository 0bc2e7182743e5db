// A first-fit allocator with quotas and quarantine. Its chunks have the real allocator's headers.
#define CHERIOT_NO_AMBIENT_MALLOC
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define GRANULE 8
#define SMALLEST_CHUNK 16
// The revocation bitmap's first bit stands for this address.
#define SHADOW_BASE (BOARD_IBEX ? 0x20040000u : 0x80000000u)

// Sizes are in granules, and include the header.
struct MChunkHeader {
    uint16_t prevSize, currSize;
    uint16_t ownerID : 13, isSealedObject : 1, isPrevInUse : 1, isCurrInUse : 1;
    uint16_t claims;
};

// It lies at the start of the heap.
struct MState {
    struct MChunkHeader *heapStart;
    size_t heapQuarantineSize;
};

struct PrivateAllocatorCapabilityState {
    size_t quota;
    uint16_t identifier;
};

void __cheri_compartment("software_revoker") revoker_tick(void);

static struct MState *gm;
static uint16_t nextIdentifier = 1;

static volatile uint8_t *shadow_byte(void *granule) {
    return MMIO_CAPABILITY(uint8_t, shadow) + (cheri_address_get(granule) - SHADOW_BASE) / 64;
}

static unsigned shadow_mask(void *granule) {
    return 1 << (cheri_address_get(granule) / GRANULE % 8);
}

static void paint(struct MChunkHeader *granule, unsigned count, bool isRevoked) {
    for (; count > 0; count--, granule++) {
        if (isRevoked)
            *shadow_byte(granule) |= shadow_mask(granule);
        else
            *shadow_byte(granule) &= ~shadow_mask(granule);
    }
}

// A freed chunk stays in use, with its body marked, until a sweep has revoked the pointers to it.
static bool is_quarantined(struct MChunkHeader *chunk) {
    return *shadow_byte(chunk + 1) & shadow_mask(chunk + 1);
}

static bool is_footer(struct MChunkHeader *chunk) {
    return chunk->currSize == 1;
}

static void set_in_use(struct MChunkHeader *chunk, bool isInUse) {
    chunk->isCurrInUse = chunk[chunk->currSize].isPrevInUse = isInUse;
}

// Cuts a free chunk in two, and returns the second part. Headers are always marked.
static struct MChunkHeader *split(struct MChunkHeader *chunk, unsigned granules) {
    struct MChunkHeader *rest = chunk + granules;
    rest->prevSize = granules;
    rest->currSize = chunk->currSize - granules;
    if (!is_footer(rest)) rest[rest->currSize].prevSize = rest->currSize;
    chunk->currSize = granules;
    paint(rest, 1, true);
    return rest;
}

static struct MChunkHeader *first_chunk(void) {
    if (gm) return gm->heapStart;
    gm = IMPORT(struct MState *, "__import_mem_heap_true_true_true_true");
    struct MChunkHeader *first = gm->heapStart = (struct MChunkHeader *)(gm + 1);
    first->currSize = (cheri_top_get(first) - cheri_address_get(first)) / GRANULE;
    first->isPrevInUse = true;
    paint(first, 1, true);
    split(first, first->currSize - 1)->isCurrInUse = true;
    return first;
}

static struct PrivateAllocatorCapabilityState *unseal(SObj heapCapability) {
    struct PrivateAllocatorCapabilityState *owner =
        token_obj_unseal(STATIC_SEALING_TYPE(MallocKey), heapCapability);
    if (owner && owner->identifier == 0) owner->identifier = nextIdentifier++;
    return owner;
}

// Finds a free chunk with an aligned body, and trims it to this many granules.
static struct MChunkHeader *take(unsigned granules, size_t alignmentMask) {
    for (struct MChunkHeader *chunk = first_chunk(); !is_footer(chunk); chunk += chunk->currSize) {
        unsigned skipped = 0;
        while (skipped == 1 || (cheri_address_get(chunk + skipped + 1) & ~alignmentMask)) skipped++;
        if (chunk->isCurrInUse || chunk->currSize < skipped + granules) continue;
        if (skipped > 0) chunk = split(chunk, skipped);
        if (chunk->currSize - granules >= SMALLEST_CHUNK / GRANULE) split(chunk, granules);
        return chunk;
    }
    return NULL;
}

void *__cheri_compartment("allocator")
    heap_allocate(Timeout *timeout, SObj heapCapability, size_t size, uint32_t flags) {
    struct PrivateAllocatorCapabilityState *owner = unseal(heapCapability);
    size_t length = (cheri_round_representable_length(size) + GRANULE - 1) & -GRANULE;
    if (!owner || length == 0) return NULL;
    struct MChunkHeader *chunk =
        take(length / GRANULE + 1, cheri_representable_alignment_mask(size));
    if (!chunk || chunk->currSize * GRANULE > owner->quota) return NULL;
    set_in_use(chunk, true);
    chunk->ownerID = owner->identifier;
    owner->quota -= chunk->currSize * GRANULE;
    return cheri_bounds_set_exact(chunk + 1, length);
}

int __cheri_compartment("allocator") heap_free(SObj heapCapability, void *pointer) {
    struct PrivateAllocatorCapabilityState *owner = unseal(heapCapability);
    if (!owner || !cheri_tag_get(pointer)) return -EINVAL;
    ptraddr_t header = cheri_base_get(pointer) - GRANULE;
    struct MChunkHeader *chunk = first_chunk();
    while (!is_footer(chunk) && cheri_address_get(chunk) != header) chunk += chunk->currSize;
    if (chunk->ownerID != owner->identifier) return -EINVAL;
    chunk->ownerID = 0;
    owner->quota += chunk->currSize * GRANULE;
    gm->heapQuarantineSize += chunk->currSize * GRANULE;
    paint(chunk + 1, chunk->currSize - 1, true);
    memset(chunk + 1, 0, (chunk->currSize - 1) * GRANULE);
    return 0;
}

int __cheri_compartment("allocator") heap_quota_remaining(SObj heapCapability) {
    struct PrivateAllocatorCapabilityState *owner = unseal(heapCapability);
    return owner ? owner->quota : -EINVAL;
}

int __cheri_compartment("allocator") heap_quarantine_empty(void) {
    revoker_tick();
    for (struct MChunkHeader *chunk = first_chunk(); !is_footer(chunk); chunk += chunk->currSize) {
        if (!is_quarantined(chunk)) continue;
        paint(chunk + 1, chunk->currSize - 1, false);
        set_in_use(chunk, false);
    }
    gm->heapQuarantineSize = 0;
    return 0;
}

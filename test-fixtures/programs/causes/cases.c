// One function for each cause of a fault. A case's marker is on the line that does the damage.
#include <stdlib.h>
#include <string.h>

#define EVERY_PERMISSION 0xfff

static char buffer[32];
static char *slot;
static char *other;

static void far_above(void) {
    char *cursor = buffer;
    cursor += 4096; // @unrepresentable
    cursor -= 4096;
    *cursor = 1;
}

static void widened(void) {
    char *wide = cheri_bounds_set(buffer, 48); // @widened
    *wide = 1;
}

static void sealed_modified(void) {
    char *inside = (char *)MALLOC_CAPABILITY;
    inside += 8; // @sealed
    *inside = 1;
}

static void failed_seal(void) {
    char *sealed = cheri_seal(buffer, &slot); // @failed-seal
    *sealed = 1;
}

static void failed_unseal(void) {
    char *opened = (char *)cheri_unseal(MALLOC_CAPABILITY, STATIC_SEALING_TYPE(Own)); // @failed-unseal
    *opened = 1;
}

static void load_without_permission(void) {
    slot = buffer;
    char **data = cheri_permissions_and(&slot, EVERY_PERMISSION & ~CHERI_PERM_LOAD_STORE_CAP);
    char *bits = *data; // @load-without-permission
    *bits = 1;
}

static void overwritten(void) {
    slot = buffer;
    char *bytes = (char *)&slot;
    bytes[0] = 'a'; // @overwritten
    bytes[1] = 'b';
    *slot = 1;
}

static void copied_as_data(void) {
    char packet[9];
    slot = other = buffer;
    char *from = (char *)&slot;
    char *to = (char *)&other;
    for (int index = 0; index < 8; index++) packet[index + 1] = from[index]; // @copied-as-data
    for (int index = 0; index < 8; index++) to[index] = packet[index + 1]; // @copied-over
    *other = 1;
}

static void through_an_integer(void) {
    ptraddr_t address = cheri_address_get(buffer); // @through-an-integer
    address = (address + 7) & ~3;
    char *aligned = cheri_from_integer(address);
    *aligned = 1;
}

static void explicit_clear(void) {
    slot = cheri_tag_clear(buffer); // @explicit
    *slot = 1;
}

static void swept(void) {
    slot = malloc(40); // @swept-allocation
    free(slot); // @swept
    heap_quarantine_empty();
    other = malloc(40);
    *slot = 1;
}

static void never_a_pointer(void) {
    char *device = cheri_from_integer(0x10000000); // @never-tagged
    *device = 1;
}

static void narrowed(void) {
    char *half = cheri_bounds_set(buffer, 16); // @bounds
    slot = half + 1;
    slot[15] = 1;
}

static void masked(void) {
    slot = cheri_permissions_and(buffer, EVERY_PERMISSION & ~CHERI_PERM_STORE); // @masked
    *slot = 1;
}

static void deeply_immutable(void) {
    slot = buffer;
    char **view = cheri_permissions_and(&slot, EVERY_PERMISSION & ~CHERI_PERM_LOAD_MUTABLE);
    char *inner = *view; // @attenuated
    *inner = 1;
}

static void never_executable(void) {
    void (*code)(void) = (void (*)(void))buffer; // @never-permitted
    code();
}

// Gives 0 when there is no such case.
int __cheri_compartment("cases") run_case(int number) {
    if (number == 0) far_above();
    if (number == 1) widened();
    if (number == 2) sealed_modified();
    if (number == 3) failed_seal();
    if (number == 4) failed_unseal();
    if (number == 5) load_without_permission();
    if (number == 6) overwritten();
    if (number == 7) copied_as_data();
    if (number == 8) through_an_integer();
    if (number == 9) explicit_clear();
    if (number == 10) swept();
    if (number == 11) never_a_pointer();
    if (number == 12) narrowed();
    if (number == 13) masked();
    if (number == 14) deeply_immutable();
    if (number == 15) never_executable();
    return 0;
}

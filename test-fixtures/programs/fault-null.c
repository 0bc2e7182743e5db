// Writes through a null pointer.
#include <compartment.h>

struct Node {
    struct Node *next;
    int value;
};

void __cheri_compartment("app") run(void) {
    struct Node head = {NULL, 1};
    struct Node *second = head.next;
    second->value = 2; // @fault
}

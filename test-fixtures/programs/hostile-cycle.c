// Holds data that points to itself, and a string with no end.
#include <compartment.h>

struct Node {
    struct Node *next;
    char name[4];
};

static struct Node ring = {&ring, {'<', 'b', '>', 27}};

void __cheri_compartment("app") run(void) {
    for (struct Node *node = &ring; node; node = node->next) { // @walk
    }
}

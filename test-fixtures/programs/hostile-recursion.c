// Recurses until its large stack runs out.
#include <compartment.h>

static int descend(int depth) {
    return depth < 0 ? 0 : descend(depth + 1) + 1; // @recurse
}

void __cheri_compartment("app") run(void) {
    descend(0);
}

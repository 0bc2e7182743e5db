#include <stdlib.h>

struct Account {
    int balance;
};

DECLARE_AND_DEFINE_STATIC_SEALED_VALUE(struct Account, app, AccountKey, savings, 100);

SObj sealed_account(void) {
    SObj handle = STATIC_SEALED_VALUE(savings);
    return token_obj_unseal(STATIC_SEALING_TYPE(AccountKey), handle) ? handle : NULL;
}

void allocate_and_free(int **pointer) {
    *pointer = malloc(16);
    free(*pointer);
}

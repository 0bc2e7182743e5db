// Reads through a sealed handle.
#include <compartment.h>

struct Account {
    int balance;
};

DECLARE_AND_DEFINE_STATIC_SEALED_VALUE(struct Account, app, AccountKey, savings, 100);

void __cheri_compartment("app") run(void) {
    SObj handle = STATIC_SEALED_VALUE(savings);
    struct Account *opened = token_obj_unseal(STATIC_SEALING_TYPE(AccountKey), handle);
    struct Account *account = (struct Account *)handle; // @cause
    opened->balance = account->balance; // @fault
}

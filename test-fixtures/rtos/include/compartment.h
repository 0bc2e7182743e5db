// What a compartment can export and import.
#pragma once
#include <cheri.h>

// Exports have mangled names even in C. The builder finds them by their section.
#ifdef __cplusplus
#define __cheri_libcall __attribute__((section(".text.export")))
#define __c_linkage extern "C"
#else
#define __cheri_libcall __attribute__((overloadable, section(".text.export")))
#define __c_linkage
#endif
#define __cheri_compartment(name) __cheri_libcall

#define STRINGIFY_EXPANDED(text) #text
#define STRINGIFY(text) STRINGIFY_EXPANDED(text)

// Loads a slot of the import table. The builder makes the slot from its name.
#define IMPORT(type, slot)                                                                         \
    ({                                                                                             \
        type __import;                                                                             \
        __asm__ volatile("pcc_load %0, " slot : "=r"(__import));                                   \
        __import;                                                                                  \
    })

#define MMIO_CAPABILITY(type, name)                                                                \
    IMPORT(volatile type *, "__import_mem_" #name "_true_true_false_false")

typedef struct SKeyStruct *SKey;
typedef struct SObjStruct *SObj;

#define STATIC_SEALING_TYPE(key)                                                                   \
    IMPORT(SKey, "__import.sealing_type." STRINGIFY(__CHERI_COMPARTMENT__) "." #key)

#define DECLARE_AND_DEFINE_STATIC_SEALED_VALUE(type, compartment, key, name, ...)                  \
    extern char __sealing_type_##name __asm__(                                                     \
        "__export.sealing_type." STRINGIFY(compartment) "." #key);                                 \
    __attribute__((section(".sealed_objects"), used)) struct {                                     \
        void *sealingType;                                                                         \
        type body;                                                                                 \
    } name = {&__sealing_type_##name, {__VA_ARGS__}}

#define STATIC_SEALED_VALUE(name) IMPORT(SObj, "__import.sealed_object." #name)

// Gives the body of an object that is sealed with this key, or null.
void *__cheri_libcall token_obj_unseal(SKey key, SObj object);

struct ErrorState {
    void *pcc;
    void *registers[15];
};

enum ErrorRecoveryBehaviour { InstallContext, ForceUnwind };

// A compartment may define either handler. The 2024 layout has only the first.
__c_linkage enum ErrorRecoveryBehaviour compartment_error_handler(struct ErrorState *frame,
                                                                  size_t mcause, size_t mtval);
__c_linkage enum ErrorRecoveryBehaviour compartment_error_handler_stackless(size_t mcause,
                                                                            size_t mtval);

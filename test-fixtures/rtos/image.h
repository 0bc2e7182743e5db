// The tables that the linker leaves for the loader.
#pragma once
#include "abi.h"

#define PACKED __attribute__((packed))

struct PACKED Range {
    ptraddr_t start;
    uint16_t size;
};

// How many bytes one unit of a header's size stands for.
#define CODE_UNIT 8
#define GLOBALS_UNIT (LAYOUT_2024 ? 1 : 4)

struct PACKED PrivilegedHeader {
    struct Range code, globals;
#if LAYOUT_2024
    uint16_t importsEnd;
#else
    struct Range imports;
#endif
    struct Range exports, sealedObjects;
};

struct PACKED CompartmentHeader {
    struct Range code;
    uint16_t importsSize;
    struct Range exports, globals;
    uint16_t initialisedSize;
    struct Range relocations, sealedObjects;
};

enum { Scheduler, Allocator, TokenLibrary, Revoker, PrivilegedCount };

struct PACKED ImageHeader {
#if LAYOUT_2024
    struct Range loaderCode, loaderData;
#endif
    struct Range switcherCode;
#if !LAYOUT_2024
    uint16_t switcherReturn;
#endif
    uint16_t switcherKeys, schedulerCode, schedulerGlobals, schedulerStack;
    struct Range switcherExports;
    struct PrivilegedHeader privileged[PrivilegedCount];
    uint32_t magic;
    uint16_t libraryCount, compartmentCount;
#if !LAYOUT_2024
    struct Range initialisers;
#endif
    struct CompartmentHeader compartments[];
};

struct PACKED ThreadHeader {
    uint16_t priority;
    ptraddr_t entry;
    struct Range stack, trustedStack;
};

struct ExportTable {
    void *pcc, *cgp;
    int16_t handlers[2];
};

#define EXPORT_ENTRIES_OFFSET 20

struct ExportEntry {
    uint16_t functionStart;
    uint8_t minimumStack, flags;
};

union Import {
    struct {
        ptraddr_t address;
        uint32_t sizeAndPermissions;
    };
    void *pointer;
};

#define IMPORT_LIBRARY 1
#define IMPORT_SIZE_MASK 0xffffff
#define IMPORT_CAPABILITIES (1u << 29)

struct Relocation {
    ptraddr_t slot, base;
    size_t offset, length;
    uint32_t isFunction;
};

struct TrustedStackFrame {
    void *csp, *calleeExportTable;
    uint16_t errorHandlerCount;
};

struct TrustedStack {
    void *mepcc, *cra, *csp, *cgp, *others[12], *hazardPointers;
    uint32_t mstatus, mcause, mshwm, mshwmb;
    uint16_t frameoffset, threadID;
    uint8_t padding[12];
    struct TrustedStackFrame frames[1];
};

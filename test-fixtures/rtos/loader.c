// Derives every capability that the compartments and threads start with from the three roots.
#include "image.h"

#define ADDRESS(symbol)                                                                            \
    ({                                                                                             \
        ptraddr_t address;                                                                         \
        __asm__("address %0, " symbol : "=r"(address));                                            \
        address;                                                                                   \
    })

#define KEYS_SIZE 16
#define NOT(permissions) (~(unsigned)(permissions))
#define GLOBALS NOT(CHERI_PERM_STORE_LOCAL)
#define READ_ONLY NOT(CHERI_PERM_STORE | CHERI_PERM_STORE_LOCAL)
#define DEVICE (CHERI_PERM_GLOBAL | CHERI_PERM_LOAD | CHERI_PERM_STORE)

struct BootInfo {
    void *switcher, *schedulerEntry;
    struct ThreadLoaderInfo threads[THREAD_COUNT];
};

struct Loader {
    void *memory, *code, *sealing;
    const struct ImageHeader *image;
    void *switcherEntry;
    unsigned nextSealingType;
};

// A privileged or an ordinary header, in one form.
struct Module {
    ptraddr_t code, imports, globals, exports;
    size_t codeSize, importsSize, globalsSize, exportsSize;
};

static void *derive(void *root, ptraddr_t start, size_t size, unsigned permissions) {
    return cheri_permissions_and(cheri_bounds_set(cheri_address_set(root, start), size),
                                 permissions);
}

static void *at(struct Loader *loader, ptraddr_t address) {
    return cheri_address_set(loader->memory, address);
}

static void *key(struct Loader *loader, unsigned type) {
    return derive(loader->sealing, type, 1, NOT(0));
}

static unsigned module_count(struct Loader *loader) {
    return PrivilegedCount + loader->image->libraryCount + loader->image->compartmentCount;
}

static void read_module(struct Loader *loader, unsigned index, struct Module *module) {
    const struct Range *globals, *exports;
    if (index < PrivilegedCount) {
        const struct PrivilegedHeader *header = &loader->image->privileged[index];
        module->code = header->code.start;
        module->codeSize = header->code.size;
        module->imports = module->code + KEYS_SIZE;
#if LAYOUT_2024
        module->importsSize = header->importsEnd - KEYS_SIZE;
#else
        module->importsSize = header->imports.size;
#endif
        globals = &header->globals;
        exports = &header->exports;
    } else {
        const struct CompartmentHeader *header =
            &loader->image->compartments[index - PrivilegedCount];
        module->code = module->imports = header->code.start;
        module->codeSize = header->code.size * CODE_UNIT;
        module->importsSize = header->importsSize;
        globals = &header->globals;
        exports = &header->exports;
    }
    module->globals = globals->start;
    module->globalsSize = globals->size * GLOBALS_UNIT;
    module->exports = exports->start;
    module->exportsSize = exports->size;
}

static void fill_export_table(struct Loader *loader, const struct Module *module) {
    struct ExportTable *table = at(loader, module->exports);
    table->pcc = derive(loader->code, module->code, module->codeSize, NOT(CHERI_PERM_ACCESS_SYS));
    if (module->globals) {
        char *globals = derive(loader->memory, module->globals, module->globalsSize, GLOBALS);
        table->cgp = globals + module->globalsSize / 2;
    }
#if !LAYOUT_2024
    // The image counts handlers from the end of the import table, and the switcher from its start.
    for (unsigned index = 0; index < 2; index++) {
        if (table->handlers[index] >= 0) table->handlers[index] += module->importsSize;
    }
#endif
    for (size_t offset = EXPORT_ENTRIES_OFFSET; offset < module->exportsSize; offset += 4) {
        struct ExportEntry *entry = at(loader, module->exports + offset);
        if (entry->flags & EXPORT_SEALING_TYPE) entry->functionStart = loader->nextSealingType++;
    }
}

// An export's entry, with the bounds of its whole table. `tables` holds one pointer for each
// module.
static struct ExportEntry *find_export(void **tables, ptraddr_t address) {
    while (address < cheri_base_get(*tables) || address >= cheri_top_get(*tables)) tables++;
    return cheri_address_set(*tables, address);
}

static struct ExportTable *table_of(struct ExportEntry *entry) {
    return cheri_address_set((void *)entry, cheri_base_get(entry));
}

static void *function_of(struct ExportEntry *entry) {
    return (char *)table_of(entry)->pcc + entry->functionStart;
}

static void *sentry(struct Loader *loader, struct ExportEntry *entry) {
    bool disables = entry->flags & EXPORT_INTERRUPTS_DISABLED;
    void *sealer = key(loader, disables ? SEAL_SENTRY_DISABLING : SEAL_SENTRY_INHERITING);
    return cheri_seal(function_of(entry), sealer);
}

static void *sealed_object(struct Loader *loader, ptraddr_t address, size_t size) {
    uint32_t *object = derive(loader->memory, address, size, GLOBALS);
    if (*object > IMPORT_SIZE_MASK)
        *object = ((struct ExportEntry *)at(loader, *object))->functionStart;
#if !LAYOUT_2024
    // A handle points past the header, and its low three bits are permissions.
    object = cheri_address_increment(object, 8 + 7);
#endif
    return cheri_seal(object, key(loader, SEAL_TOKEN));
}

static void *resolve(struct Loader *loader, void **tables, const union Import *import) {
    size_t size = import->sizeAndPermissions & IMPORT_SIZE_MASK;
    if (import->sizeAndPermissions & IMPORT_CAPABILITIES) {
        // The heap's start moves up until its bounds are exact.
        size_t skipped = -import->address & ~cheri_representable_alignment_mask(size);
        return derive(loader->memory, import->address + skipped, size - skipped, GLOBALS);
    }
    if (size != import->sizeAndPermissions) {
        return derive(loader->memory, import->address, size, DEVICE);
    }
    if (size) return sealed_object(loader, import->address, size);
    struct ExportEntry *entry = find_export(tables, import->address & ~IMPORT_LIBRARY);
    if (import->address & IMPORT_LIBRARY) return sentry(loader, entry);
    if (entry->flags & EXPORT_SEALING_TYPE) return key(loader, entry->functionStart);
    return cheri_seal(entry, key(loader, SEAL_EXPORT));
}

static void fill_import_table(struct Loader *loader, void **tables, const struct Module *module) {
    union Import *imports = at(loader, module->imports);
    imports[0].pointer = loader->switcherEntry;
    for (size_t index = 1; index < module->importsSize / 8; index++) {
        imports[index].pointer = resolve(loader, tables, &imports[index]);
    }
}

static void relocate(struct Loader *loader, const struct Module *module, const struct Range *list) {
    struct ExportTable *table = at(loader, module->exports);
    for (size_t offset = 0; offset < list->size; offset += sizeof(struct Relocation)) {
        const struct Relocation *relocation = at(loader, list->start + offset);
        bool isCode = relocation->base - module->code < module->codeSize;
        char *target = cheri_address_set(isCode ? table->pcc : table->cgp, relocation->base);
        if (!relocation->isFunction) target = cheri_bounds_set(target, relocation->length);
        *(void **)at(loader, relocation->slot) = target + relocation->offset;
    }
}

static void *create_thread(struct Loader *loader, void **tables, const struct ThreadHeader *header,
                           unsigned id) {
    struct ExportEntry *entry = find_export(tables, header->entry);
    char *stack =
        derive(loader->memory, header->stack.start, header->stack.size, STACK_PERMISSIONS);
    struct TrustedStack *thread =
        derive(loader->memory, header->trustedStack.start, header->trustedStack.size, NOT(0));
    thread->mepcc = function_of(entry);
    thread->cgp = table_of(entry)->cgp;
    thread->csp = thread->frames[0].csp = stack + header->stack.size - STACK_RESERVED;
#if !LAYOUT_2024
    struct ExportTable *switcher = at(loader, loader->image->switcherExports.start);
    char *exit = (char *)switcher->pcc + loader->image->switcherReturn;
    thread->cra = cheri_seal(exit, key(loader, SEAL_RETURN_DISABLING));
#endif
    thread->frames[0].calleeExportTable = entry;
    thread->frameoffset = sizeof(struct TrustedStack);
    thread->threadID = id;
    thread->mstatus = MSTATUS_MPIE | MSTATUS_MACHINE_MODE;
    thread->mshwm = cheri_top_get(stack);
    thread->mshwmb = cheri_base_get(stack);
    return cheri_seal(thread, key(loader, SEAL_TRUSTED_STACK));
}

// Gives the switcher its keys and its entry points, and returns its export table.
static void *install_switcher(struct Loader *loader) {
    const struct ImageHeader *image = loader->image;
    void **keys = at(loader, image->switcherCode.start + image->switcherKeys);
    keys[0] = derive(loader->sealing, 0, SEAL_TRUSTED_STACK + 1, NOT(0));
    keys[1] = key(loader, SEAL_EXPORT);
    struct ExportTable *table =
        derive(loader->memory, image->switcherExports.start, image->switcherExports.size, NOT(0));
    table->pcc = derive(loader->code, image->switcherCode.start, image->switcherCode.size, NOT(0));
    loader->switcherEntry =
        sentry(loader, cheri_address_increment((void *)table, EXPORT_ENTRIES_OFFSET));
    __asm__ volatile(
        "cspecialw mtcc, %0" ::"r"(cheri_address_set(table->pcc, ADDRESS("exception_entry_asm"))));
    return table;
}

// The scheduler's first two exports are the ones that the loader and the switcher call.
static void install_scheduler(struct Loader *loader, void *exports, struct BootInfo *boot) {
    const struct ImageHeader *image = loader->image;
    struct ExportEntry *entries = cheri_address_increment(exports, EXPORT_ENTRIES_OFFSET);
    char *switcher = at(loader, image->switcherCode.start);
    ptraddr_t stackSize = ADDRESS("bootStack_end") - ADDRESS("bootStack");
    char *stack = derive(loader->memory, ADDRESS("bootStack"), stackSize, STACK_PERMISSIONS);
    *(void **)(switcher + image->schedulerCode) = sentry(loader, &entries[1]);
    *(void **)(switcher + image->schedulerGlobals) = table_of(entries)->cgp;
    *(void **)(switcher + image->schedulerStack) = stack + stackSize;
    boot->switcher = loader->switcherEntry;
    boot->schedulerEntry = cheri_seal(entries, key(loader, SEAL_EXPORT));
}

static void install_keys(struct Loader *loader) {
    const struct PrivilegedHeader *headers = loader->image->privileged;
    *(void **)at(loader, headers[TokenLibrary].code.start) = key(loader, SEAL_TOKEN);
    ptraddr_t start = ADDRESS("_start");
    void *swept = derive(loader->memory, start, ADDRESS("__export_mem_heap_end") - start, NOT(0));
    *(void **)at(loader, headers[Revoker].code.start) = swept;
}

#define MOST_MODULES 24

void loader_entry_point(struct BootInfo *boot, void *memory, void *code, void *sealing) {
    // An initialiser would call memset, and the loader can import nothing.
    struct Loader loader;
    loader.memory = memory;
    loader.code = code;
    loader.sealing = sealing;
    loader.image = at(&loader, ADDRESS("__compart_headers"));
    loader.nextSealingType = SEAL_FIRST_SOFTWARE;
    struct Module module;
    void *tables[MOST_MODULES];
    unsigned count = module_count(&loader);
    tables[count] = install_switcher(&loader);
    for (unsigned index = 0; index < count; index++) {
        read_module(&loader, index, &module);
        fill_export_table(&loader, &module);
        tables[index] = derive(memory, module.exports, module.exportsSize, READ_ONLY);
    }
    for (unsigned index = 0; index < count; index++) {
        read_module(&loader, index, &module);
        fill_import_table(&loader, tables, &module);
        if (index < PrivilegedCount) continue;
        relocate(&loader, &module,
                 &loader.image->compartments[index - PrivilegedCount].relocations);
    }
    install_keys(&loader);
    install_scheduler(&loader, tables[Scheduler], boot);
    const struct ThreadHeader *threads = at(&loader, ADDRESS("__thread_count") + 2);
    for (unsigned index = 0; index < THREAD_COUNT; index++) {
        boot->threads[index].trustedStack =
            create_thread(&loader, tables, &threads[index], index + 1);
        boot->threads[index].priority = threads[index].priority;
    }
}

struct inner { char *text; };

// It reports pointers in packed types, wherever the attribute stands
struct __attribute__((packed)) a { char c; void *p; }; // warning
struct b { char c; uintptr_t p; } __attribute__((__packed__)); // warning
typedef struct { char c; struct inner in; } __packed c; // warning
struct d { char c; void (*f)(int) __attribute__((packed)); }; // warning
struct e { char c; void *p; };

// It follows #pragma pack
#pragma pack(push, 4)
struct a { int n; void *p; }; // warning
#pragma pack(push, 8)
struct b { int n; void *p; };
#pragma pack(pop)
struct c { int n; void *p[2]; }; // warning
#pragma pack(pop)
struct d { int n; void *p; };
_Pragma("pack(1)")
struct e { void *p; }; // warning
#pragma pack()
struct f { void *p; };

// It reports alignment below 8
typedef void *loose __attribute__((aligned(4))); // warning
struct a { void *p __attribute__((aligned(2))); }; // warning
struct b { _Alignas(8) void *p; };

// It accepts plain data, realigned types and the annotation
struct __packed a { char c; uint64_t n; };
struct b { void *p; char c; } __attribute__((packed, aligned(8)));
struct __packed c { char c; void *p __attribute__((annotate("underaligned_capability"))); };
struct __attribute__((packed, annotate("underaligned_capability"))) d { char c; void *p; };

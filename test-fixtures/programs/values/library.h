// Stand-ins for the types of CHERIoT RTOS and libc++: their names and members, and no behaviour.
#pragma once
#include <cheri.h>

namespace CHERI {
template <typename T> struct Capability {
    T *ptr;
};
struct PermissionSet {
    uint32_t rawPermissions;
};
} // namespace CHERI

namespace std {
inline namespace __1 {
template <typename T> struct allocator {};
template <typename T, size_t N> struct array {
    T __elems_[N];
};
template <typename T, typename Allocator = allocator<T>> struct vector {
    T *__begin_, *__end_;
};
template <typename T> struct __pair {
    T __value_;
};
template <typename T> struct unique_ptr {
    __pair<T *> __ptr_;
};
template <typename T> struct optional {
    union {
        T __val_;
        char __null_state_;
    };
    bool __engaged_;
};
template <typename T> struct basic_string_view {
    const T *__data;
    size_t __size;
};
template <typename T> struct basic_string {
    struct Long {
        size_t __cap_, __size_;
        T *__data_;
    };
    struct Short {
        unsigned char __size_;
        T __data_[15];
    };
    union Representation {
        Short __s;
        Long __l;
    };
    __pair<Representation> __r_;
};
} // namespace __1
template <typename T> struct atomic {
    T value;
};
} // namespace std

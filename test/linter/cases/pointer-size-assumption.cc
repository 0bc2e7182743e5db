// It reads C++'s static assertions and casts
static_assert(sizeof(void *) == sizeof(int)); // warning
auto a(int n) { return static_cast<char **>(malloc(n * sizeof(uint32_t))); } // warning

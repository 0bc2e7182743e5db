// It reports references and capability wrappers in packed classes
struct [[gnu::packed]] A { char c; CHERI::Capability<int> p; }; // warning
class __packed B { char c; int &r; }; // warning
struct __packed C { char c; static void *shared; void *get(); };

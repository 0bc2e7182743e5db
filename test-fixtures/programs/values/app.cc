// A value of every kind, for the debugger to show.
#include "library.h"
#include <thread.h>

enum Colour { Red, Green = 5, Blue = -2 };
enum Flags { Ready = 1, Busy = 2, Failed = 8 };

namespace geometry {
enum class Unit : uint8_t { Metre, Foot };
struct Point {
    int x, y;
};
Point origin = {3, -4};
constexpr int Dimensions = 2;
} // namespace geometry
using geometry::Point;

struct Packet {
    unsigned version : 3;
    int delta : 5;
    unsigned length : 12;
    bool urgent : 1;
    union {
        uint32_t word;
        uint8_t bytes[4];
    };
};

struct Named {
    const char *name;
};
struct Sized {
    int size;
};
struct Shape : Named, Sized {
    int corners;
    static int made;
    int area(int scale) {
        return size * scale + made; // @method
    }
};
int Shape::made = 7;

struct Node {
    int value;
    Node *next;
};
struct Message {
    int length;
    int data[];
};

long long big = -9000000000000000001LL;
unsigned long long huge = 0xfedcba9876543210ULL;
float single = 0.1f;
double precise = -2.5e-7;
char letter = 'a';
uint8_t octet = 200;
Colour colour = Blue;
Flags flags = Flags(Ready | Failed);
geometry::Unit unit = geometry::Unit::Foot;
Packet packet = {5, -3, 1500, true, {0x04030201}};
int matrix[2][3] = {{1, 2, 3}, {4, 5, 6}};
short samples[3000] = {10, 20, 30};
char banner[16] = "tab\there \"\x1b\"";
char unterminated[4] = {'a', 'b', 'c', 'd'};
char neighbour[8] = "secret";
int *saved;
static int counter = 11;
int heap = 42;

CHERI::PermissionSet permissions = {CHERI_PERM_LOAD | CHERI_PERM_GLOBAL};
Timeout patient = {2, 0xffffffff}, brief = {4, 1};
ErrorState state;
std::array<int, 3> triple = {{7, 8, 9}};
std::optional<int> some = {{5}, true}, none = {};
std::atomic<int> ticket = {12};
std::basic_string<char> shortText = {{{{2 << 1, "hi"}}}}, longText;

extern "C" SObj sealed_account(void);
extern "C" void allocate_and_free(int **pointer);
int __cheri_compartment("other") count(void);

static int twice(int number) {
    static int calls = 3;
    return number * 2 + calls; // @twice
}

inline int inspect(int *numbers, Point &corner, const char *text) {
    Node second = {2, nullptr}, first = {1, &second};
    second.next = &first;
    Shape shape;
    shape.name = "square";
    shape.size = 9;
    shape.corners = 4;
    int (*function)(int) = twice;
    char *letters = unterminated;
    int *nothing = nullptr, *stale = cheri_tag_clear(numbers), *global = &matrix[0][0];
    void *anything = numbers;
    Message *message = (Message *)numbers;
    SObj handle = sealed_account();
    int *freed;
    allocate_and_free(&freed);

    CHERI::Capability<Point> wrapped = {&corner};
    std::unique_ptr<Node> owner = {{&first}};
    std::vector<int> list = {numbers, numbers + 3};
    std::basic_string_view<char> view = {text, 5};
    longText.__r_.__value_.__l.__cap_ = 33;
    longText.__r_.__value_.__l.__size_ = 8;
    longText.__r_.__value_.__l.__data_ = (char *)text;
    state.registers[9] = numbers;

    int total = 1;
    auto add = [&total, text](int amount) {
        total += amount + text[0]; // @lambda
    };
    int depth = 1;
    {
        int depth = 2;
        total = twice(depth) + shape.area(2) + geometry::Dimensions; // @all
    }
    add(count());
    (void)function, (void)letters, (void)nothing, (void)stale, (void)global, (void)anything;
    (void)message, (void)handle, (void)wrapped, (void)owner, (void)list, (void)view;
    return total + depth + counter;
}

void __cheri_compartment("app") run(void) {
    int numbers[4];
    for (int index = 0; index < 4; index++) numbers[index] = 10 * (index + 1);
    Point corner = {6, 8};
    inspect(numbers, corner, "hello, world");
}

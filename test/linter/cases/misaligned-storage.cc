struct Node { Node *next; };

// It reports placement new and std::array
void a() { char bytes[8]; new (bytes) Node; } // warning
void b() { std::array<uint8_t, 16> bytes; use(reinterpret_cast<Node *>(bytes.data())); } // warning
void c() { alignas(Node) char bytes[8]; new (bytes) Node; }

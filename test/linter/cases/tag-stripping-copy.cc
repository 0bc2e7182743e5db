struct Node { Node *next; };

// It reports swaps by std::swap and by exclusive or
void a(Node *l, Node *r, int i) { std::swap(((char *)l)[i], ((char *)r)[i]); } // warning
void b(Node *l, Node *r, int i) { ((char *)l)[i] ^= ((char *)r)[i]; } // warning
void c(Node *l, Node *r) { std::swap(*l, *r); }

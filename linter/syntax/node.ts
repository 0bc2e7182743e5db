import type { Span } from "../preprocessor/tokens";
import type { Annotation } from "./simplify";

/**
 * A named node of tree-sitter's tree, copied out of WebAssembly so that it is cheap to visit and
 * needs no freeing. Its span is in the simplified text.
 */
export class SyntaxNode implements Span {
  children: readonly SyntaxNode[] = NONE;
  /** The keywords and punctuation directly within it. */
  marks: readonly string[] = NONE;
  annotations: readonly Annotation[] = NONE;

  constructor(
    readonly type: string,
    /** The part that it plays in its parent. */
    readonly role: string | undefined,
    readonly start: number,
    readonly end: number,
    private readonly code: string,
  ) {}

  get text(): string {
    return this.code.slice(this.start, this.end);
  }

  /** A copy for another text, in which the same code stands elsewhere. */
  copy(
    code: string,
    move: (offset: number) => number,
    replace = (own: Annotation) => own,
  ): SyntaxNode {
    const copy = new SyntaxNode(this.type, this.role, move(this.start), move(this.end), code);
    const { children, annotations } = this;
    if (children.length > 0)
      copy.children = children.map((child) => child.copy(code, move, replace));
    if (annotations.length > 0) copy.annotations = annotations.map(replace);
    copy.marks = this.marks;
    return copy;
  }

  get(role: string): SyntaxNode | undefined {
    for (const child of this.children) if (child.role === role) return child;
    return undefined;
  }

  all(role: string): SyntaxNode[] {
    return this.children.filter((child) => child.role === role);
  }

  ofType(type: string): SyntaxNode | undefined {
    return this.children.find((child) => child.type === type);
  }

  /** Whether a storage class or qualifier is written directly in it. */
  hasSpecifier(word: string): boolean {
    return this.children.some((child) => SPECIFIERS.has(child.type) && child.marks[0] === word);
  }

  get isRecordSpecifier(): boolean {
    return RECORD_SPECIFIERS.has(this.type);
  }
}

const NONE: readonly never[] = [];
const SPECIFIERS = new Set(["storage_class_specifier", "type_qualifier"]);
const RECORD_SPECIFIERS = new Set(["struct_specifier", "union_specifier", "class_specifier"]);

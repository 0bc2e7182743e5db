import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
// eslint-disable-next-line @typescript-eslint/no-require-imports -- its ES module cannot be bundled
import TreeSitter = require("web-tree-sitter");
import { Limits, tooSlow, watchdog } from "../limits";
import type { Language } from "../preprocessor/source";
import type { Span } from "../preprocessor/tokens";
import { SyntaxNode } from "./node";
import type { Annotation, Simplified } from "./simplify";

export type Code = Pick<Simplified, "text" | "annotations">;

/** Parses the whole text, or one part of it. */
export type Parse = (code: Code, language: Language, part?: Span) => SyntaxNode;

/** Beside the bundle, or in its package when run from source. */
function locate(name: string): string {
  const bundled = path.join(__dirname, `${name}.wasm`);
  return existsSync(bundled) ? bundled : createRequire(__filename).resolve(`${name}/${name}.wasm`);
}

let loading: Promise<Parse> | undefined;

export function loadParser(): Promise<Parse> {
  return (loading ??= load());
}

async function load(): Promise<Parse> {
  await TreeSitter.Parser.init({ locateFile: () => locate("web-tree-sitter") });
  const grammars = {
    c: await loadGrammar("tree-sitter-c"),
    cpp: await loadGrammar("tree-sitter-cpp"),
  };
  const progressCallback = () => watchdog.hasExpired;
  return (code, language, part) => {
    const { parser } = grammars[language];
    const tree = parser.parse(code.text.slice(part?.start, part?.end), null, { progressCallback });
    if (!tree) {
      // Or it would go on with this text the next time.
      parser.reset();
      throw tooSlow();
    }
    const cursor = tree.walk();
    try {
      return new TreeCopier(cursor, grammars[language], code, part?.start ?? 0).copy(0);
    } finally {
      cursor.delete();
      tree.delete();
    }
  };
}

interface Grammar {
  readonly parser: TreeSitter.Parser;
  readonly roles: readonly (string | null)[];
  readonly kinds: Map<number, NodeKind>;
}

async function loadGrammar(name: string): Promise<Grammar> {
  const language = await TreeSitter.Language.load(locate(name));
  const roles = language.fields.map((field) => field && intern(field));
  return { parser: new TreeSitter.Parser().setLanguage(language), roles, kinds: new Map() };
}

const LEAVES = new Set(["identifier", "field_identifier", "type_identifier", "primitive_type"]);

interface NodeKind {
  readonly type: string;
  readonly isNamed: boolean;
  readonly isLeaf: boolean;
}

/** Copies a tree, and hangs each annotation on the node that it was written for. */
class TreeCopier {
  private nextAnnotation = 0;
  /** Those of all the nodes that are being copied. Each takes its own off the end when it is done. */
  private readonly children: SyntaxNode[] = [];
  private readonly marks: string[] = [];

  constructor(
    private readonly cursor: TreeSitter.TreeCursor,
    private readonly grammar: Grammar,
    private readonly code: Code,
    private readonly origin: number,
  ) {}

  copy(depth: number, { type, isLeaf } = this.kind(), start = this.start()): SyntaxNode {
    const { cursor, children, marks } = this;
    const role = this.grammar.roles[cursor.currentFieldId] ?? undefined;
    const node = new SyntaxNode(type, role, start, this.origin + cursor.endIndex, this.code.text);
    if (depth > Limits.syntaxDepth || isLeaf || !cursor.gotoFirstChild()) return node;
    const firstChild = children.length;
    const firstMark = marks.length;
    do this.copyChild(node, children.length > firstChild ? children.at(-1) : undefined, depth);
    while (cursor.gotoNextSibling());
    cursor.gotoParent();
    if (children.length > firstChild) node.children = children.splice(firstChild);
    if (marks.length > firstMark) node.marks = marks.splice(firstMark);
    return node;
  }

  private copyChild(parent: SyntaxNode, previous: SyntaxNode | undefined, depth: number): void {
    const kind = this.kind();
    const next = this.code.annotations[this.nextAnnotation];
    const isDue = !!next && next.offset < parent.end;
    const start = kind.isNamed || isDue ? this.start() : 0;
    const annotations = isDue ? this.takeAnnotations(start) : undefined;
    const child = kind.isNamed ? this.copy(depth + 1, kind, start) : undefined;
    if (child) this.children.push(child);
    else this.marks.push(kind.type);
    if (!annotations?.length) return;
    const followsBody = previous?.isRecordSpecifier && previous.end + 1 === start;
    const owner = followsBody && previous.get("body") ? previous : (child ?? previous ?? parent);
    owner.annotations = [...owner.annotations, ...annotations];
  }

  private takeAnnotations(offset: number): Annotation[] {
    const { annotations } = this.code;
    const first = this.nextAnnotation;
    while ((annotations[this.nextAnnotation]?.offset ?? Infinity) <= offset) this.nextAnnotation++;
    return annotations.slice(first, this.nextAnnotation);
  }

  private start(): number {
    return this.origin + this.cursor.startIndex;
  }

  private kind(): NodeKind {
    const { cursor } = this;
    const id = cursor.nodeTypeId;
    let kind = this.grammar.kinds.get(id);
    if (!kind) {
      const type = intern(cursor.nodeType);
      const isLeaf = LEAVES.has(type) || type.endsWith("_literal");
      this.grammar.kinds.set(id, (kind = { type, isNamed: cursor.nodeIsNamed, isLeaf }));
    }
    return kind;
  }
}

/** V8 compares two property names by their addresses, and other strings by their letters. */
function intern(text: string): string {
  return Object.keys({ [text]: true })[0]!;
}

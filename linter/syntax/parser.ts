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
  const parsers = {
    c: await loadGrammar("tree-sitter-c"),
    cpp: await loadGrammar("tree-sitter-cpp"),
  };
  const progressCallback = () => watchdog.hasExpired;
  return (code, language, part) => {
    const parser = parsers[language];
    const tree = parser.parse(code.text.slice(part?.start, part?.end), null, { progressCallback });
    if (!tree) {
      // Or it would go on with this text the next time.
      parser.reset();
      throw tooSlow();
    }
    const cursor = tree.walk();
    try {
      return new TreeCopier(cursor, tree.language, code, part?.start ?? 0).copy(0);
    } finally {
      cursor.delete();
      tree.delete();
    }
  };
}

async function loadGrammar(name: string): Promise<TreeSitter.Parser> {
  return new TreeSitter.Parser().setLanguage(await TreeSitter.Language.load(locate(name)));
}

const LEAVES = new Set(["identifier", "field_identifier", "type_identifier", "primitive_type"]);

interface NodeKind {
  readonly type: string;
  readonly isNamed: boolean;
}

/** Copies a tree, and hangs each annotation on the node that it was written for. */
class TreeCopier {
  private readonly kinds = new Map<number, NodeKind>();
  private nextAnnotation = 0;

  constructor(
    private readonly cursor: TreeSitter.TreeCursor,
    private readonly grammar: TreeSitter.Language,
    private readonly code: Code,
    private readonly origin: number,
  ) {}

  copy(depth: number, { type } = this.kind(), start = this.start()): SyntaxNode {
    const { cursor } = this;
    const role = this.grammar.fields[cursor.currentFieldId] ?? undefined;
    const node = new SyntaxNode(type, role, start, this.origin + cursor.endIndex, this.code.text);
    if (depth > Limits.syntaxDepth || type.endsWith("_literal")) return node;
    if (LEAVES.has(type) || !cursor.gotoFirstChild()) return node;
    const [children, marks]: [SyntaxNode[], string[]] = [[], []];
    do this.copyChild(node, children, marks, depth);
    while (cursor.gotoNextSibling());
    cursor.gotoParent();
    // A copy has no spare capacity, which matters as trees are kept.
    if (children.length > 0) node.children = children.slice();
    if (marks.length > 0) node.marks = marks.slice();
    return node;
  }

  private copyChild(
    parent: SyntaxNode,
    children: SyntaxNode[],
    marks: string[],
    depth: number,
  ): void {
    const kind = this.kind();
    const previous = children.at(-1);
    const isDue = (this.code.annotations[this.nextAnnotation]?.offset ?? Infinity) < parent.end;
    const start = kind.isNamed || isDue ? this.start() : 0;
    const annotations = isDue ? this.takeAnnotations(start) : undefined;
    const child = kind.isNamed ? this.copy(depth + 1, kind, start) : undefined;
    if (child) children.push(child);
    else marks.push(kind.type);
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
    const id = this.cursor.nodeTypeId;
    let kind = this.kinds.get(id);
    if (!kind) {
      kind = { type: this.cursor.nodeType, isNamed: this.cursor.nodeIsNamed };
      this.kinds.set(id, kind);
    }
    return kind;
  }
}

import type { Language } from "../preprocessor/source";
import type { Span } from "../preprocessor/tokens";
import { Abridged } from "./abridged";
import type { SyntaxNode } from "./node";
import type { Code, Parse } from "./parser";
import type { Simplified } from "./simplify";

/** As many as one file can need. */
const KEPT_OUTLINES = 3;
const ENDS_SIGNATURE = new Set([")", "const", "noexcept", "override", "final"]);

/** A file's declarations, and the function bodies in it that are still empty. */
export interface Outline {
  readonly root: SyntaxNode;
  readonly bodies: readonly SyntaxNode[];
}

/**
 * Parses function bodies apart from the rest. Those of a header are then never parsed, an edit
 * costs only the one that it touches, and a syntax error spoils no other.
 */
export class BodyParser {
  /** The bodies of the latest file, by their language and text. */
  private latest = new Map<string, SyntaxNode>();
  /** An edit within a body leaves the rest of its file as it was. */
  private outlines: { code: Code; language: Language; root: SyntaxNode }[] = [];

  constructor(private readonly parse: Parse) {}

  outline(code: Simplified, language: Language): Outline {
    const spans = likelyBodies(code);
    const first = this.parseWithout(spans, code, language);
    if (first.bodies.length === spans.length) return first;
    // Some were no function bodies after all.
    const second = this.parseWithout(first.bodies, code, language);
    if (second.bodies.length === first.bodies.length) return second;
    return this.parseWithout([], code, language);
  }

  fill(bodies: readonly SyntaxNode[], code: Code, language: Language): void {
    const parsed = new Map<string, SyntaxNode>();
    for (const body of bodies) {
      const annotations = code.annotations.filter(({ offset }) => isInside(offset, body));
      const text = code.text.slice(body.start, body.end);
      // Annotations are not part of the text, so a body that has some is never reused.
      const key = annotations.length === 0 ? language + text : undefined;
      const old = key === undefined ? undefined : this.latest.get(key);
      const root =
        old?.copy(code.text, (offset) => offset + body.start - old.start) ??
        this.parse({ text: code.text, annotations }, language, body);
      const [first] = root.children;
      const isWhole = root.children.length === 1 && first?.type === body.type;
      body.children = isWhole ? first.children : root.children;
      if (key !== undefined) parsed.set(key, root);
    }
    this.latest = parsed;
  }

  private parseWithout(spans: readonly Span[], code: Code, language: Language): Outline {
    const abridged = new Abridged(code, spans);
    let known = this.outlines.find(
      (old) => old.language === language && abridged.matches(old.code),
    );
    if (!known) {
      known = { code: abridged, language, root: this.parse(abridged, language) };
      this.outlines = [known, ...this.outlines.slice(0, KEPT_OUTLINES - 1)];
    }
    const root = abridged.restore(known.root, known.code);
    const blocks = blocksIn(root, new Map());
    const found = spans.filter(({ start, end }) => blocks.get(start)?.end === end);
    return { root, bodies: found.map(({ start }) => blocks.get(start)!) };
  }
}

const isInside = (offset: number, { start, end }: Span) => offset > start && offset < end;

/** The outermost blocks that follow a parameter list. A lone `return` stays, to give `auto` a type. */
function likelyBodies({ text, tokens, offsets }: Simplified): Span[] {
  const spans: Span[] = [];
  let [open, depth, statements] = [0, 0, 0];
  offsets.forEach((offset, index) => {
    const mark = text[offset];
    if (depth === 0) {
      if (mark !== "{" || !ENDS_SIGNATURE.has(tokens[index - 1]?.text ?? "")) return;
      [open, statements] = [index, 0];
    }
    if (mark === "{") depth++;
    else if (mark === ";") statements++;
    else if (mark === "}" && --depth === 0) {
      const isWorthwhile = statements > (tokens[open + 1]?.text === "return" ? 1 : 0);
      if (isWorthwhile) spans.push({ start: offsets[open]!, end: offset + 1 });
    }
  });
  return spans;
}

function blocksIn(node: SyntaxNode, blocks: Map<number, SyntaxNode>): Map<number, SyntaxNode> {
  if (node.type === "compound_statement") blocks.set(node.start, node);
  for (const child of node.children) blocksIn(child, blocks);
  return blocks;
}

import { indexAtOrBefore } from "../lines";
import type { Span } from "../preprocessor/tokens";
import type { SyntaxNode } from "./node";
import type { Code } from "./parser";
import type { Annotation } from "./simplify";

/** The semicolon tells a block from a list of values. */
const EMPTY_BODY = "{;}";

/** A text with its bodies emptied, and the way back to the offsets of the whole. */
export class Abridged implements Code {
  readonly text: string;
  readonly annotations: Annotation[] = [];
  /** The annotation of the whole text that each of ours stands for. */
  private readonly originals: Annotation[] = [];
  /** From each of `starts` on, the whole text is ahead by the same one of `leads`. */
  private readonly starts = [0];
  private readonly leads = [0];

  constructor(
    private readonly whole: Code,
    bodies: readonly Span[],
  ) {
    let [text, from, next] = ["", 0, 0];
    const keepUpTo = (end: number) => {
      for (; (whole.annotations[next]?.offset ?? Infinity) <= end; next++) {
        const annotation = whole.annotations[next]!;
        if (annotation.offset < from) continue;
        this.originals.push(annotation);
        this.annotations.push({ ...annotation, offset: annotation.offset - this.leads.at(-1)! });
      }
      text += whole.text.slice(from, end);
    };
    for (const { start, end } of bodies) {
      keepUpTo(start);
      text += EMPTY_BODY;
      from = end;
      this.starts.push(text.length);
      this.leads.push(end - text.length);
    }
    keepUpTo(whole.text.length);
    this.text = text;
  }

  /** Whether it parses to the same tree, with annotations in the same places. */
  matches({ text, annotations }: Code): boolean {
    return (
      text === this.text &&
      annotations.length === this.annotations.length &&
      annotations.every(({ offset }, index) => offset === this.annotations[index]!.offset)
    );
  }

  /** A copy, for the whole text, of the tree that was parsed from `parsed`. */
  restore(root: SyntaxNode, parsed: Code): SyntaxNode {
    const originals = new Map(
      parsed.annotations.map((own, index) => [own, this.originals[index]!]),
    );
    return root.copy(
      this.whole.text,
      (offset) => offset + this.leads[indexAtOrBefore(this.starts, offset)]!,
      (annotation) => originals.get(annotation)!,
    );
  }
}

import { append, remember } from "../../support/collections";
import type { Expression } from "../code/expression";
import type { OfKind } from "../code/routine";
import type { Unit } from "../code/unit";
import { Flow } from "../flow/flow";
import type { Span } from "../preprocessor/tokens";
import type { ParsedFile } from "../syntax/parsed-file";

export type Severity = "hint" | "warning" | "error";

export interface Note {
  readonly span: Span;
  readonly message: string;
}

export interface Fix {
  readonly title: string;
  readonly span: Span;
  readonly text: string;
}

/** Its spans are in the parsed text. The message says what will happen, and how to mend it. */
export interface Finding extends Note {
  readonly severity?: Severity;
  readonly related?: readonly Note[];
  readonly fix?: Fix;
}

export interface Rule {
  readonly name: string;
  readonly severity: Severity;
  readonly summary: string;
  check(context: Context): Iterable<Finding>;
}

export function note(at: { readonly span: Span } | undefined, message: string): Note[] {
  return at ? [{ span: at.span, message }] : [];
}

const LONGEST_QUOTE = 40;

/** The file that the rules check. */
export class Context {
  readonly flows: readonly Flow[];
  private readonly byKind = new Map<string, unknown[]>();
  private readonly byName = new Map<string, Flow[]>();

  constructor(
    readonly unit: Unit,
    private readonly file: ParsedFile,
  ) {
    this.flows = unit.routines.map((routine) => new Flow(routine));
    for (const flow of this.flows) {
      if (flow.routine.name) append(this.byName, flow.routine.name, flow);
    }
  }

  /** The functions of this file that have a name. */
  flowsNamed(name: string | undefined): readonly Flow[] {
    return this.byName.get(name ?? "") ?? [];
  }

  /** Every expression of one kind, with the flow of its function. */
  each<Kind extends Expression["kind"]>(kind: Kind): readonly [OfKind<Kind>, Flow][] {
    const pairs = remember(this.byKind, kind, () => {
      const all = [];
      for (const flow of this.flows) {
        for (const expression of flow.routine.all(kind)) all.push([expression, flow]);
      }
      return all;
    });
    return pairs as [OfKind<Kind>, Flow][];
  }

  /** Code in quotes for a message, or `otherwise` if it is long or a macro made it. */
  quote({ span }: Expression, otherwise: string): string {
    const text = this.file.writtenText(span);
    return text && text.length <= LONGEST_QUOTE && !/[\r\n]/.test(text) ? `'${text}'` : otherwise;
  }

  /** A fix that rewrites a span, unless it or one of the `parts` that it reuses is inside a macro. */
  rewrite(
    title: string,
    span: Span | undefined,
    parts: readonly Span[],
    write: (...texts: string[]) => string,
  ): Fix | undefined {
    const texts = parts.flatMap((part) => this.file.writtenText(part) ?? []);
    const isWritten = span && this.file.isWrittenOut(span, parts);
    return isWritten && texts.length === parts.length
      ? { title, span, text: write(...texts) }
      : undefined;
  }

  /** As `rewrite`, with each operand in parentheses if it needs them. */
  rearrange(
    title: string,
    whole: Expression,
    operands: readonly Expression[],
    write: (...texts: string[]) => string,
  ): Fix | undefined {
    const isLoose = ({ kind }: Expression) => /binary|conditional|assignment/.test(kind);
    const spans = operands.map(({ span }) => span);
    return this.rewrite(title, whole.span, spans, (...texts) =>
      write(...texts.map((text, index) => (isLoose(operands[index]!) ? `(${text})` : text))),
    );
  }
}

import { remember } from "../../support/collections";
import { type Expander, type Macro, type MacroLookup, parseMacro } from "./macros";
import { type Group, lex, type Span, type Token } from "./tokens";

export type Language = "c" | "cpp";

/** A run of code after macro expansion. The same object comes back while its macros are the same. */
export interface Expansion {
  readonly id: number;
  readonly tokens: readonly Token[];
  /** The names that were looked up, and what each stood for. */
  readonly names: readonly string[];
  readonly macros: readonly (Macro | undefined)[];
}

const KEPT_EXPANSIONS = 8;
let expansionCount = 0;

/** One version of one file, with the work on it that translation units can share. */
export class Source {
  readonly groups: readonly Group[];
  readonly comments: readonly Span[];
  private readonly macros = new Map<Group, Macro | undefined>();
  private readonly expansions = new Map<Group, Expansion[]>();

  constructor(
    readonly path: string,
    readonly text: string,
  ) {
    ({ groups: this.groups, comments: this.comments } = lex(text));
  }

  macroOf(directive: Group): Macro | undefined {
    return remember(this.macros, directive, () => parseMacro(directive.tokens.slice(1)));
  }

  expansionOf(group: Group, expander: Expander, lookup: MacroLookup): Expansion {
    const known = remember(this.expansions, group, () => []);
    const same = known.find(({ names, macros }) =>
      names.every((name, index) => lookup(name) === macros[index]),
    );
    if (same) return same;
    const consulted = new Map<string, Macro | undefined>();
    const tokens = expander.expand(group.tokens, (name) => {
      const macro = lookup(name);
      consulted.set(name, macro);
      return macro;
    });
    const expansion = {
      id: expansionCount++,
      tokens,
      names: [...consulted.keys()],
      macros: [...consulted.values()],
    };
    if (known.unshift(expansion) > KEPT_EXPANSIONS) known.pop();
    return expansion;
  }
}

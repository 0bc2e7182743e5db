import { Limits } from "../limits";
import { evaluateTokens } from "./arithmetic";
import { Expander, type Macro } from "./macros";
import type { Expansion, Source } from "./source";
import { closerOf, type Group, spell, type Token } from "./tokens";

export interface HeaderRequest {
  readonly name: string;
  readonly isQuoted: boolean;
  /** `#include_next`: look only past the folder where `from` was found. */
  readonly isNext: boolean;
  readonly from: Source;
}

export type HeaderFinder = (request: HeaderRequest) => Source | undefined;

/** The live code of one file. The text of its headers is not pasted in: each stands apart. */
export interface PreprocessedFile {
  readonly source: Source;
  readonly parts: readonly Expansion[];
}

/** Where a conditional stands: in its live branch, still looking for one, or past it. */
type Branch = "live" | "seeking" | "done";

/** Runs the directives of one translation unit. Each header is read once. */
export class Preprocessor {
  /** Every file that was read, each after the headers that it includes. */
  readonly files: PreprocessedFile[] = [];
  private readonly macros = new Map<string, Macro>();
  private readonly seen = new Set<string>();
  private readonly expander = new Expander();
  private readonly lookup = (name: string) => this.macros.get(name);
  private isFixed: (name: string) => boolean = () => false;

  constructor(private readonly findHeader: HeaderFinder) {}

  /** From now on the macros defined so far stay as they are, and `reserved` names get none. */
  fixMacros(reserved: (name: string) => boolean): void {
    const fixed = new Set(this.macros.keys());
    this.isFixed = (name) => fixed.has(name) || reserved(name);
  }

  read(source: Source, depth = 0): void {
    if (this.seen.has(source.path) || depth > Limits.includeDepth) return;
    this.seen.add(source.path);
    const parts: Expansion[] = [];
    const branches: Branch[] = [];
    for (const group of source.groups) {
      if (group.isDirective && this.branch(group, branches, source)) continue;
      if ((branches.at(-1) ?? "live") !== "live") continue;
      if (group.isDirective && !isPackPragma(group)) this.obey(group, source, depth);
      else parts.push(source.expansionOf(group, this.expander, this.lookup));
    }
    this.files.push({ source, parts });
  }

  /** Follows a conditional directive, or returns false for any other. */
  private branch({ tokens }: Group, branches: Branch[], source: Source): boolean {
    const directive = tokens[0]?.text ?? "";
    const current = branches.at(-1) ?? "live";
    const attempt = () => (this.holds(directive, tokens.slice(1), source) ? "live" : "seeking");
    if (directive.startsWith("if")) branches.push(current === "live" ? attempt() : "done");
    else if (directive === "endif") branches.pop();
    else if (!directive.startsWith("el")) return false;
    else if (branches.pop()) branches.push(current === "seeking" ? attempt() : "done");
    return true;
  }

  private holds(directive: string, condition: Token[], source: Source): boolean {
    // A condition that is not typed yet should not hide the rest of the file.
    if (directive === "else" || condition.length === 0) return true;
    if (directive.endsWith("def")) {
      return this.macros.has(condition[0]?.text ?? "") !== directive.endsWith("ndef");
    }
    const tokens = this.expander.expand(this.answerIncludes(condition, source), this.lookup, true);
    return !!evaluateTokens(tokens, (word) => BigInt(word === "true"));
  }

  private answerIncludes(tokens: Token[], source: Source): Token[] {
    const index = tokens.findIndex(
      ({ text }, at) => text === "__has_include" && tokens[at + 1]?.text === "(",
    );
    const close = index < 0 ? undefined : closerOf(tokens, index + 1);
    if (close === undefined) return tokens;
    const text = this.header(tokens.slice(index + 2, close), source, false) ? "1" : "0";
    const answer = { ...tokens[index]!, text, isWord: false };
    return this.answerIncludes(tokens.toSpliced(index, close - index + 1, answer), source);
  }

  private obey(group: Group, source: Source, depth: number): void {
    const directive = group.tokens[0]?.text;
    const name = group.tokens[1]?.text ?? "";
    if (directive === "define" && !this.isFixed(name)) {
      const macro = source.macroOf(group);
      if (macro) this.macros.set(name, macro);
    } else if (directive === "undef" && !this.isFixed(name)) {
      this.macros.delete(name);
    } else if (directive === "include" || directive === "include_next") {
      const header = this.header(group.tokens.slice(1), source, directive === "include_next");
      if (header) this.read(header, depth + 1);
    }
  }

  private header(tokens: Token[], from: Source, isNext: boolean): Source | undefined {
    const written = spell(tokens[0]?.isWord ? this.expander.expand(tokens, this.lookup) : tokens);
    const name = /^["<](.+)[">]$/.exec(written)?.[1];
    return name ? this.findHeader({ name, isQuoted: written[0] === '"', isNext, from }) : undefined;
  }
}

/** It stays in the code, as the words `pragma pack (…)`, because its place there matters. */
function isPackPragma({ tokens }: Group): boolean {
  return tokens[0]?.text === "pragma" && tokens[1]?.text === "pack";
}

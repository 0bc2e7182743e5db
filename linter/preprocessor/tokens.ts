/** Offsets in a text, in UTF-16 code units; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A token from a macro's body has the span of the macro's use. */
export interface Token extends Span {
  readonly text: string;
  readonly isWord: boolean;
  /** Met inside its own expansion, and so never to be expanded. */
  readonly isInert?: boolean;
}

/** One directive without its `#`, or the run of code between two directives. */
export interface Group {
  readonly isDirective: boolean;
  readonly tokens: Token[];
}

export interface LexedText {
  readonly groups: readonly Group[];
  readonly comments: readonly Span[];
}

const sticky = (...parts: RegExp[]) => new RegExp(parts.map(({ source }) => source).join("|"), "y");

const BLANKS = sticky(/[^\S\r\n]+/, /\\[ \t]*(?:\r\n?|\n)/);
const COMMENT = sticky(/\/\/(?:[^\\\r\n]+|\\\r?\n|\\)*/, /\/\*[^]*?(?:\*\/|$)/);
const WORD = sticky(/(?!(?:u8|[uUL])?(?:R?"|'))[A-Za-z_$\u00aa-\ufefe][\w$\u00aa-\ufefe]*/);
const OTHER = sticky(
  /(?:u8|[uUL])?R"([^\s()\\]{0,16})\([^]*?(?:\)\1"|$)/,
  // An unclosed literal ends with its line, so that half-typed code spoils no more than that.
  /(?:u8|[uUL])?(?:"(?:[^"\\\r\n]+|\\\r\n|\\[^])*"?|'(?:[^'\\\r\n]+|\\.)*'?)/,
  /\.?\d(?:[eEpP][+-]|'?\w|\.)*/,
  /\.\.\.|<=>|<<=|>>=|->\*?|\+\+|--|<<|>>|&&|\|\||::|##|[-+*/%&|^!=<>]=|[^]/,
);

/** Where a match at `start` ends, or 0. Unlike `exec`, `test` allocates nothing. */
function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

/** Splits C or C++ into preprocessing tokens. It accepts any text. */
export function lex(text: string): LexedText {
  const groups: Group[] = [];
  const comments: Span[] = [];
  let group: Group | undefined;
  let startsLine = true;
  for (let start = 0, end; start < text.length; start = end) {
    const first = text[start]!;
    end = start + 1;
    if (first === " " || first === "\t") continue;
    if (first === "\n" || first === "\r") {
      startsLine = true;
      if (group?.isDirective) group = undefined;
    } else if (first === "/" && (end = endOf(COMMENT, text, start))) {
      comments.push({ start, end });
    } else if (!(end = endOf(BLANKS, text, start))) {
      const wordEnd = endOf(WORD, text, start);
      end = wordEnd || endOf(OTHER, text, start);
      const token = { text: text.slice(start, end), isWord: wordEnd > 0, start, end };
      const isDirective = startsLine && token.text === "#";
      if (isDirective || !group) groups.push((group = { isDirective, tokens: [] }));
      if (!isDirective) group.tokens.push(token);
      startsLine = false;
    }
  }
  return { groups, comments };
}

export function tokenize(text: string): Token[] {
  return lex(text).groups.flatMap((group) => group.tokens);
}

export function spell(tokens: readonly Token[], separator = ""): string {
  return tokens.map((token) => token.text).join(separator);
}

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

/** The index of the bracket that closes the one at `open`, if there is one within `reach` tokens. */
export function closerOf(tokens: readonly Token[], open: number, reach = 1000): number | undefined {
  const opener = tokens[open]?.text ?? "";
  if (!Object.hasOwn(CLOSERS, opener)) return undefined;
  let depth = 0;
  for (let index = open; index < Math.min(tokens.length, open + reach); index++) {
    const { text } = tokens[index]!;
    if (text === opener) depth++;
    else if (text === CLOSERS[opener] && --depth === 0) return index;
  }
  return undefined;
}

/** Splits at the commas that stand outside all parentheses. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (token.text === "(") depth++;
    if (token.text === ")") depth--;
    if (token.text === "," && depth === 0) parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts;
}

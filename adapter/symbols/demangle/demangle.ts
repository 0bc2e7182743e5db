import { NotUnderstood, Parser } from "./parser";

const PREFIX = "_Z";

/**
 * The qualified name in a C++ symbol, in the style of names from DWARF: no anonymous namespaces and
 * no long template arguments. Any other symbol comes back as it is.
 */
export function demangle(symbol: string): string {
  return attempt(symbol, (parser) => parser.name()) ?? symbol;
}

/** The same with a function's parameter types, where those can be read. */
export function demangleSignature(symbol: string): string {
  return attempt(symbol, (parser) => parser.name() + parser.parameters()) ?? demangle(symbol);
}

function attempt(symbol: string, read: (parser: Parser) => string): string | undefined {
  if (!symbol.startsWith(PREFIX)) return undefined;
  try {
    return read(new Parser(symbol.slice(PREFIX.length)));
  } catch (error) {
    if (error instanceof NotUnderstood) return undefined;
    throw error;
  }
}

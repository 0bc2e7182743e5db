/** What the linter refuses, or stops following. Each is far above what real code needs. */
export const Limits = {
  fileBytes: 8 << 20,
  includeDepth: 100,
  /** Tokens that macros may produce for one file and its headers. */
  expandedTokens: 2_000_000,
  macroArgumentDepth: 200,
  /** Syntax nested deeper than this is not looked into. */
  syntaxDepth: 500,
  parseMilliseconds: 20_000,
  templateDepth: 4,
  /** Steps of a function that a search for the last write may visit. */
  searchSteps: 5_000,
  /** Casts, copies and arithmetic that a value is followed through. */
  traceLength: 48,
} as const;

import { UserError } from "../support/errors";

/** What the linter refuses, or stops following. Each is far above what real code needs. */
export const Limits = {
  fileBytes: 8 << 20,
  includeDepth: 100,
  /** Tokens that macros may produce for one file and its headers. */
  expandedTokens: 2_000_000,
  macroArgumentDepth: 200,
  /** Syntax nested deeper than this is not looked into. */
  syntaxDepth: 500,
  fileMilliseconds: 20_000,
  templateDepth: 4,
  /** Steps of a function that a search for the last write may visit. */
  searchSteps: 5_000,
  /** A read that more writes than this can reach is taken to be unknown. */
  reachingWrites: 24,
  /** Casts, copies and arithmetic that a value is followed through. */
  traceLength: 48,
} as const;

const STEPS_BETWEEN_CHECKS = 4096;

/** The last defence against input on which the parser or an analysis takes more than linear time. */
class Watchdog {
  private deadline = Infinity;
  private earliest = Infinity;
  private steps = 0;

  start(): void {
    this.deadline = processorMilliseconds() + Limits.fileMilliseconds;
    this.earliest = Date.now() + Limits.fileMilliseconds;
  }

  get hasExpired(): boolean {
    // Asking for processor time is a system call, and the parser asks often.
    return Date.now() > this.earliest && processorMilliseconds() > this.deadline;
  }

  step(): void {
    if (++this.steps % STEPS_BETWEEN_CHECKS === 0 && this.hasExpired) throw tooSlow();
  }
}

/** Linting a file is synchronous, so one serves the whole process. */
export const watchdog = new Watchdog();

export function tooSlow(): UserError {
  return new UserError(
    `it takes over ${Limits.fileMilliseconds / 1000} s to lint; exclude the file.`,
  );
}

/** Not the wall clock, so that a busy machine gets the same results. */
function processorMilliseconds(): number {
  return process.cpuUsage().user / 1000;
}

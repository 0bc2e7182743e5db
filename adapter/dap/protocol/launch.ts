/** The keys of a `cheriot` launch configuration. */
export interface LaunchArguments {
  /** The firmware image. */
  program: string;
  /** A built-in board's name, or the path of a board file. By default it is told from the image. */
  board?: string;
  /** Stop in the first thread's entry function. */
  stopOnEntry?: boolean;
  noDebug?: boolean;
  /** Path prefixes: from the one that the compiler saw to the one on this machine. */
  sourceMap?: Record<string, string>;
  /** Where relative paths start, and where sources are looked for. */
  cwd?: string;
  capabilityStyle?: "cheriot" | "cheribsd";
  engine?: "interpreter" | "jit";
  /** Record the run, for going back and for provenance. On by default. */
  history?: boolean;
  /** Keep virtual time from running ahead of the wall clock; `auto` does so if the board has a screen. */
  realTime?: boolean | "auto";
  /** Give idle firmware only a small share of a core. On by default. */
  doze?: boolean;
  /** The rules for jumps through sentries; `legacy` is for images from before return sentries. */
  sentries?: "auto" | "current" | "legacy";
  /** Where the UART's output goes: `output` events (the default), or `cheriot/uart` events. */
  uart?: "console" | "terminal";
}

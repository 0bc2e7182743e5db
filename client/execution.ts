import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import type { Connection } from "./connection";

export type Stopped = { kind: "stopped"; threadId: number } & Dap.StoppedEvent["body"];
export type Exited = { kind: "exited"; exitCode: number };

/** How a run or a step ended. */
export type Outcome = Stopped | Exited;

/** Follows whether the firmware runs, and how it last came to rest. */
export class Execution {
  /** Undefined before the start and while the firmware runs. */
  outcome: Outcome | undefined;
  state: "loaded" | "running" | "resting" = "loaded";
  threadId = 1;
  /** Whether the firmware came to rest with nobody waiting, so that `outcome` is still news. */
  unseen = false;
  private readonly waiting = new Set<(outcome: Outcome) => void>();

  constructor(private readonly connection: Connection) {
    connection.on("stopped", (body) => {
      this.threadId = body.threadId ?? this.threadId;
      this.rest({ ...body, kind: "stopped", threadId: this.threadId });
    });
    connection.on("exited", ({ exitCode }) => this.rest({ kind: "exited", exitCode }));
  }

  /** Sends a request that sets the firmware going. */
  async start(request: () => Promise<unknown>): Promise<void> {
    const { state, outcome } = this;
    Object.assign(this, { state: "running", outcome: undefined, unseen: false });
    try {
      await request();
    } catch (error) {
      Object.assign(this, { state, outcome });
      throw error;
    }
  }

  /** Waits until the firmware is at rest, if it is not already. */
  async rested(what: string, timeout?: number): Promise<Outcome> {
    this.unseen = false;
    if (this.outcome) return this.outcome;
    const subscribe = (done: (outcome: Outcome) => void) => {
      this.waiting.add(done);
      return () => void this.waiting.delete(done);
    };
    return this.connection.waitFor(what, subscribe, timeout);
  }

  private rest(outcome: Outcome): void {
    this.state = "resting";
    this.outcome = outcome;
    this.unseen = this.waiting.size === 0;
    for (const done of this.waiting) done(outcome);
  }
}

/** For a message that says what happened in place of what was expected. */
export function describeOutcome(outcome: Outcome): string {
  if (outcome.kind === "exited") return `the firmware exited with code ${outcome.exitCode}`;
  return `the firmware stopped (${outcome.text ?? outcome.description ?? outcome.reason})`;
}

import { setImmediate, setTimeout } from "node:timers/promises";
import type { Queue } from "../../../support/queue";
import type { Monitor } from "./monitor";
import type { Pace } from "./pace";
import type { Progress, Watch } from "./watch";

/** How long the firmware runs before waiting requests get their turn. */
const SLICE_MS = 8;
/** How often an idle core is looked at, to see whether input has woken it. */
const IDLE_MS = 15;

export interface RunHooks {
  monitors(): readonly Monitor[];
  readonly pace: Pace | undefined;
  /** Called after each slice; the next one waits for it. */
  rest(): Promise<void>;
  finished(outcome: Extract<Progress, { kind: "halt" | "exit" }>): Promise<void>;
  failed(error: unknown): void;
}

/** Runs the firmware in slices, each of which takes its turn in the queue of requests. */
export class Runner {
  private current: AbortController | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly queue: Queue,
    private readonly hooks: RunHooks,
  ) {}

  start(): void {
    this.stop();
    this.hooks.pace?.reset();
    this.current = new AbortController();
    this.loop(this.current.signal).catch((error: unknown) => this.hooks.failed(error));
  }

  /** From a job in the queue this takes effect at once: no further step runs. */
  stop(): void {
    this.current?.abort();
  }

  private async loop(signal: AbortSignal): Promise<void> {
    for (;;) {
      const progress = await this.queue.run(() => (signal.aborted ? undefined : this.slice()));
      if (progress !== "running" && progress !== "idle") return;
      await this.hooks.rest();
      await (progress === "idle" ? setTimeout(IDLE_MS) : setImmediate());
    }
  }

  private async slice(): Promise<Progress["kind"]> {
    const monitors = this.hooks.monitors();
    const end = performance.now() + SLICE_MS;
    let progress: Progress;
    do {
      const until = this.hooks.pace?.nextRest();
      if (until === "now") return "idle";
      progress = this.watch.advance(monitors, until);
    } while (progress.kind === "running" && performance.now() < end);
    if (progress.kind === "halt" || progress.kind === "exit") await this.hooks.finished(progress);
    return progress.kind;
  }
}

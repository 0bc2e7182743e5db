/** Virtual time, and the steps that have been taken in it. */
export interface Timed {
  readonly step: number;
  readonly clock: { readonly cycles: number };
}

/** A run that has fallen further behind than this does not hurry to catch up. */
const MOST_LAG_SECONDS = 0.1;
/** A burst is at most this share of the steps since the core last slept. */
const BURST_SHARE = 1 / 8;

/** Keeps virtual time from running ahead of the wall clock. It changes nothing that firmware sees. */
export class Pacer {
  /** The wall-clock time at which virtual time is taken to have begun. */
  private origin = -Infinity;
  private cyclesSlept = 0;
  private wokeAt = 0;

  constructor(
    private readonly machine: Timed,
    private readonly cyclesPerSecond: number,
    private readonly wallSeconds = () => performance.now() / 1000,
  ) {}

  /** Call this when the run resumes, since it may have been moved to another time. */
  reset(): void {
    this.origin = -Infinity;
  }

  /**
   * The step up to which the firmware may run before asking again. A sleep passes in a single step,
   * so bursts after one start small, or they would run through the next sleep unseen.
   */
  nextRest(): number | "now" {
    const { step, clock } = this.machine;
    if (clock.cycles - step !== this.cyclesSlept) this.wokeAt = step;
    this.cyclesSlept = clock.cycles - step;
    const start = this.wallSeconds() - clock.cycles / this.cyclesPerSecond;
    if (start - this.origin > MOST_LAG_SECONDS) this.origin = start;
    if (start < this.origin) return "now";
    const due = (start - this.origin) * this.cyclesPerSecond;
    return step + Math.max(1, Math.floor(Math.min(due, (step - this.wokeAt) * BURST_SHARE)));
  }
}

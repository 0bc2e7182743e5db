import type { Stateful } from "./device";

export interface Alarm {
  /** Rings once, between two steps, when `Clock.cycles` has reached `cycle`. */
  set(cycle: number): void;
  cancel(): void;
}

interface ClockState {
  readonly skipped: number;
  readonly silentUntil: number;
  readonly due: readonly number[];
}

/** A time that cannot be counted exactly never comes; firmware uses such times to mean "never". */
const END_OF_TIME = 2 ** 52;

/** Virtual time. A cycle passes with each step, and many at once while the core waits. */
export class Clock implements Stateful<ClockState> {
  /** The cycle at which the next alarm rings, or infinity. */
  nextAlarm = Infinity;
  /** How many alarms have rung, replayed ones included. */
  alarmsRung = 0;
  private skipped = 0;
  private silentUntil = 0;
  private due: number[] = [];
  private readonly callbacks: (() => void)[] = [];

  constructor(
    private readonly counter: { readonly step: number },
    readonly stepsPerTick: number,
  ) {}

  get cycles(): number {
    return this.counter.step + this.skipped;
  }

  /** What `mtime` counts. */
  get ticks(): number {
    return Math.floor(this.cycles / this.stepsPerTick);
  }

  /** Only while the board is being built. Alarms due together ring in the order of creation. */
  createAlarm(ring: () => void): Alarm {
    const index = this.callbacks.push(ring) - 1;
    this.due.push(Infinity);
    return {
      set: (cycle) => this.schedule(index, cycle < END_OF_TIME ? Math.ceil(cycle) : Infinity),
      cancel: () => this.schedule(index, Infinity),
    };
  }

  ringDueAlarms(): void {
    while (this.nextAlarm <= this.cycles) {
      const index = this.due.indexOf(Math.min(...this.due));
      this.schedule(index, Infinity);
      this.alarmsRung++;
      this.callbacks[index]!();
    }
  }

  /** Moves on to the next alarm. False if no alarm is set. */
  skipToAlarm(): boolean {
    if (this.nextAlarm === Infinity) return false;
    this.skipped += Math.max(0, this.nextAlarm - this.cycles);
    return true;
  }

  /**
   * Skips as Sail does: by whole ticks, and the alarm is not noticed until the tick after. False if
   * no alarm lies ahead.
   */
  skipTicksToAlarm(): boolean {
    const ticks = Math.ceil((Math.min(...this.due) - this.cycles) / this.stepsPerTick);
    if (ticks <= 0 || ticks === Infinity) return false;
    this.skipped += ticks * this.stepsPerTick;
    this.silenceUntilTick();
    return true;
  }

  /** Holds back every alarm until the next tick. */
  silenceUntilTick(): void {
    this.silentUntil = (this.ticks + 1) * this.stepsPerTick;
    this.findNextAlarm();
  }

  save(): ClockState {
    return { skipped: this.skipped, silentUntil: this.silentUntil, due: [...this.due] };
  }

  restore({ skipped, silentUntil, due }: ClockState): void {
    this.skipped = skipped;
    this.silentUntil = silentUntil;
    this.due = [...due];
    this.findNextAlarm();
  }

  private schedule(index: number, cycle: number): void {
    this.due[index] = cycle;
    this.findNextAlarm();
  }

  private findNextAlarm(): void {
    this.nextAlarm = Math.max(Math.min(...this.due), this.silentUntil);
  }
}

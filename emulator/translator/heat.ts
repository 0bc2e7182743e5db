import { Slots, slotOf } from "../core/layout";

/** More than a count can hold. */
const NEVER = 1 << 17;

/**
 * How many jumps to an address make it hot, for each stretch of interpreted jumps in turn. The
 * translator is slow to start, so a short run does best without it; the longer the interpreter has
 * worked, the longer the run is likely to last.
 */
export const THRESHOLDS = [NEVER, NEVER, 4000, 4000, 1000, 500];
const STRETCH_BITS = 17;

/** Code that has run this fraction as often as hot code must is translated along with it. */
const WARM_FRACTION = 1 / 16;
/** A new region is interpreted this fraction longer, so that others can be compiled with it. */
const DELAY_FRACTION = 1 / 8;

/** Counts the jumps that reach each address outside translated code. */
export class Heat {
  private readonly counts = new Uint16Array(Slots.Count);
  private readonly thresholds: Int32Array;
  private readonly warm: number;
  private readonly delay: number;
  private readonly lastJump: number;
  private jumps = 0;

  constructor(thresholds: readonly number[]) {
    this.thresholds = Int32Array.from(thresholds);
    this.warm = Math.floor(thresholds.at(-1)! * WARM_FRACTION);
    this.delay = Math.floor(thresholds.at(-1)! * DELAY_FRACTION);
    this.lastJump = (thresholds.length - 1) << STRETCH_BITS;
  }

  get threshold(): number {
    return this.thresholds[this.jumps >> STRETCH_BITS]!;
  }

  /** Counts a jump, and says whether the address is now hot. */
  count(address: number): boolean {
    this.jumps = Math.min(this.jumps + 1, this.lastJump);
    return ++this.counts[slotOf(address)]! >= this.threshold;
  }

  isHot(address: number): boolean {
    return this.counts[slotOf(address | 0)]! >= this.threshold;
  }

  isWarm(address: number): boolean {
    return this.counts[slotOf(address | 0)]! >= this.warm;
  }

  /** Makes an address earn its heat again. */
  cool(address: number): void {
    if (this.isWarm(address)) this.counts[slotOf(address | 0)] = this.warm;
  }

  /** Makes an address hot again shortly. False if the thresholds are too low for any delay. */
  postpone(address: number): boolean {
    this.counts[slotOf(address | 0)] = this.threshold - this.delay;
    return this.delay > 0;
  }
}

import { type Layout, Slots, slotOf } from "../core/layout";
import { Table } from "./tables";

/** How many jumps to an address make it hot. */
export const THRESHOLD = 2000;

/** Code that has run this fraction as often as hot code must is translated along with it. */
const WARM_FRACTION = 1 / 16;
/** A new region is interpreted this fraction longer, so that others can be compiled with it. */
const DELAY_FRACTION = 1 / 8;

/** The baseline's counts of the jumps that reach each address outside translated code. */
export class Heat {
  private readonly counts: Uint16Array;
  private readonly warm: number;
  private readonly delay: number;

  constructor(
    buffer: ArrayBuffer,
    layout: Layout,
    readonly threshold: number,
  ) {
    this.counts = new Uint16Array(buffer, layout.tables + Table.Heat, Slots.Count);
    this.warm = Math.floor(threshold * WARM_FRACTION);
    this.delay = Math.floor(threshold * DELAY_FRACTION);
  }

  isWarm(address: number): boolean {
    return this.counts[slotOf(address | 0)]! >= this.warm;
  }

  /** Makes an address earn its heat again. */
  cool(address: number): void {
    if (this.isWarm(address)) this.counts[slotOf(address | 0)] = this.warm;
  }

  /** Makes an address hot again shortly. False if the threshold is too low for any delay. */
  postpone(address: number): boolean {
    this.counts[slotOf(address | 0)] = this.threshold - this.delay;
    return this.delay > 0;
  }
}

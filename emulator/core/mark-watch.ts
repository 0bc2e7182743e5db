import { Word } from "./layout";

const HIGHEST_ADDRESS = -1;

/**
 * Serves `StopConditions.markFloor`. The switcher writes `mshwm` at every compartment call, so
 * WebAssembly compares it with a cached floor, and comes here only if it is lower or the stack is another.
 */
export class MarkWatch {
  /** Set for the one instruction that goes on from a stop. */
  suspended = false;
  private floorOf: (() => number) | undefined;

  constructor(private readonly words: Int32Array) {}

  /** Call this before each run, since the floor may have changed. */
  set(floorOf: (() => number) | undefined): void {
    this.floorOf = floorOf;
    this.words[Word.MarkFloor] = floorOf ? HIGHEST_ADDRESS : 0;
  }

  /** Whether a write to `mshwm` must stop first. */
  isHit(): boolean {
    if (this.suspended) return false;
    const { words } = this;
    const floor = this.floorOf?.() ?? 0;
    words[Word.MarkBase] = words[Word.Mshwmb]!;
    words[Word.MarkFloor] = floor;
    return words[Word.Mshwm]! >>> 0 < floor;
  }
}

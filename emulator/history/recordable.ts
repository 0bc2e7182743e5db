import type { Target } from "../target";

/** RAM with its tags, cut into equal pages that are numbered from 0 across all its regions. */
export interface PagedMemory {
  /** How many bytes `savePage` writes: a page's data and its tags. */
  readonly savedPageSize: number;
  /** A byte for each page, which every write sets to 1 and only the recorder clears. RAM starts as zeros. */
  readonly dirty: Uint8Array;
  /** Undefined outside RAM. */
  pageOf(address: number): number | undefined;
  savePage(page: number, into: Uint8Array, offset: number): void;
  /** Drops decoded and translated code only where the bytes really change. */
  restorePage(page: number, from: Uint8Array, offset: number): void;
}

/**
 * What the recorder needs of a machine. A run must depend only on the state and the input: not on
 * the engine, the stop conditions, or how the steps are cut into calls of `run`.
 */
export interface Recordable<State = unknown> extends Target {
  readonly pages: PagedMemory;
  /** While set, devices send nothing to the outside. */
  muted: boolean;
  /**
   * Everything from outside (UART bytes, a switch) is a closure that changes the machine and takes
   * any interrupt that this raises. When this hook is set, the machine hands the closure over and
   * does not call it. It can be called again after `restoreState`, to the same effect.
   */
  onInput: ((apply: () => void) => void) | undefined;
  /** Everything but RAM: registers, CSRs, counters, time, devices. The result never changes. */
  saveState(): State;
  restoreState(state: State): void;
}

import type { Core } from "./core";

/** What came of an instruction, or of a run of them. */
export enum Outcome {
  /** It retired, and the next one follows. */
  Next,
  /** It retired and set the program counter, as a branch does even when not taken. */
  Jumped,
  /** The same, and it may have replaced the rest of PCC. */
  Switched,
  /** It retired and set the program counter, and an interrupt, alarm or exit may now be due. */
  Attention,
  /** It had no effect, and would take the trap in `Core.trapCause` and `Core.trapValue`. */
  Trapped,
  /** It had no effect, and would touch a watchpoint. */
  Watched,
  /** It had no effect, and would overwrite a high-water mark that is watched. */
  Marked,
  /** Of a run: the next instruction needs every check, at a breakpoint or at the edge of PCC. */
  Careful,
}

/** The instructions that the interpreter's loop carries out itself, and `Other` for the rest. */
export enum Kind {
  Add,
  Subtract,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  ShiftRightSigned,
  SetLess,
  SetBelow,
  BranchEqual,
  BranchUnequal,
  BranchLess,
  BranchNotLess,
  BranchBelow,
  BranchNotBelow,
  /** Of the kinds from here on it does only the common case, and leaves the others to `execute`. */
  Load,
  Store,
  LoadCapability,
  StoreCapability,
  Copy,
  Increment,
  SetAddress,
  Other,
}

export type Handler = (core: Core, operation: Operation) => Outcome;

/** An instruction made ready for the interpreter. */
export interface Operation {
  /** The four bytes that it was decoded from, signed. */
  readonly word: number;
  readonly kind: Kind;
  /** A slot: `Slot.Sink` stands for `c0`. */
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  readonly immediate: number;
  readonly length: number;
  /** Of a load or store: how many bytes, and the right that its common case needs. */
  readonly size: number;
  readonly needs: number;
  readonly csr: number;
  readonly execute: Handler;
}

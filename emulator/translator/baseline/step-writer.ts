import { Slots } from "../../core/layout";
import { Writer } from "../emit/writer";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import { Return } from "./records";

/** The baseline's own locals, in the place of a region's windows. The three operands come first. */
export enum Own {
  Immediate = 19,
  Pc,
  /** Where the next instruction is. A jump changes it. */
  Next,
  Fields,
  Bits,
  Record,
  /** Where instructions can be fetched, and what turns such an address into an offset in RAM. */
  WindowStart,
  WindowSize,
  WindowShift,
  /** The offset in RAM of a load or store. */
  Offset,
  Scratch,
}

export const PC = w.getLocal(Own.Pc);
export const IMMEDIATE = w.getLocal(Own.Immediate);
/** Twice `slotOf` the program counter. */
export const DOUBLE_SLOT = w.and(PC, 2 * (Slots.Count - 1));
export const SLOT = w.shiftRight(DOUBLE_SLOT, 1);

const DECLINE = w.returnWith(Return.Declined);

/** Collects the code of one of the baseline's handlers. */
export class StepWriter extends Writer {
  readonly following: Value = w.getLocal(Own.Next);

  exit(): Code {
    return DECLINE;
  }

  /** As `Core.noteIrregular`. */
  noteIrregular(): void {
    this.emit(w.store8(SLOT, this.layout.hints, 1));
  }

  /** Writes one of two alternatives. */
  choose(condition: Value, ifTrue: () => void, ifFalse?: () => void): void {
    this.emit(w.startIf(condition));
    ifTrue();
    if (ifFalse) this.emit(w.ELSE);
    ifFalse?.();
    this.emit(w.END);
  }
}

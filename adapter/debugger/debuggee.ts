import type { Target } from "../../emulator/target";
import type { Rtos } from "../rtos/rtos";
import type { Symbols } from "../symbols/symbols";

/** A running image: the machine, and all that is known about what it runs. */
export interface Debuggee {
  readonly target: Target;
  readonly symbols: Symbols;
  /** Undefined for bare-metal firmware. */
  readonly rtos: Rtos | undefined;
}

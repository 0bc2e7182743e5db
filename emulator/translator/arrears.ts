/**
 * Translated code puts off writing a register's record beyond its address, since the register often
 * changes again before anything needs the record. Whoever takes over at an exit writes what is owed.
 */
import { countTrailingZeros } from "../core/execute/bits";
import type { Registers } from "../core/registers";

/** A register whose metadata, rights and bounds are those that the record of `source` holds. */
export interface Loan {
  readonly register: number;
  readonly source: number;
}

export interface Arrears {
  /** A bit set of the registers that hold integers, and have yet to lose the rest of a capability. */
  readonly uncleared: number;
  readonly loans: readonly Loan[];
}

export const NO_ARREARS: Arrears = { uncleared: 0, loans: [] };

export function settle(registers: Registers, { uncleared, loans }: Arrears): void {
  // One loan's register may be another's source, so all are read before any is written.
  const values = loans.map(({ source }) => registers.saveRest(source));
  loans.forEach(({ register }, index) => registers.restoreRest(register, values[index]!));
  for (let rest = uncleared; rest !== 0; rest &= rest - 1) {
    const register = countTrailingZeros(rest);
    registers.setInteger(register, registers.address(register));
  }
}

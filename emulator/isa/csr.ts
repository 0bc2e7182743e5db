import { Interrupt } from "../capability/causes";

export const CsrNumber = {
  mstatus: 0x300,
  misa: 0x301,
  mie: 0x304,
  mtvec: 0x305,
  mstatush: 0x310,
  mcountinhibit: 0x320,
  mscratch: 0x340,
  mepc: 0x341,
  mcause: 0x342,
  mtval: 0x343,
  mip: 0x344,
  tselect: 0x7a0,
  mcycle: 0xb00,
  minstret: 0xb02,
  mcycleh: 0xb80,
  minstreth: 0xb82,
  mccsr: 0xbc0,
  mshwm: 0xbc1,
  mshwmb: 0xbc2,
  cycle: 0xc00,
  time: 0xc01,
  instret: 0xc02,
  cycleh: 0xc80,
  timeh: 0xc81,
  instreth: 0xc82,
  mvendorid: 0xf11,
  marchid: 0xf12,
  mimpid: 0xf13,
  mhartid: 0xf14,
} as const;

export type CsrName = keyof typeof CsrNumber;

export function csrName(number: number): CsrName | undefined {
  return (Object.keys(CsrNumber) as CsrName[]).find((name) => CsrNumber[name] === number);
}

/** Fields of `mstatus`. */
export enum Status {
  InterruptsEnabled = 1 << 3,
  InterruptsWereEnabled = 1 << 7,
  PreviousModeMachine = 3 << 11,
  /** Sail keeps the states of the vector and floating-point units, though it has neither. */
  VectorState = 3 << 9,
  FloatState = 3 << 13,
  /** Read-only: one of those states has both of its bits set. */
  SomeStateDirty = 1 << 31,
  /** What Sail lets software set. */
  Writable = 0x007c7faa,
}

/** Whether the number lies in the quarter of the CSRs that can never be written. */
export const isReadOnlyCsr = (number: number) => number >> 10 === 0b11;

/** Bit numbers in `mip` and `mie`, the most urgent first. */
export const MACHINE_INTERRUPTS = [Interrupt.External, Interrupt.Software, Interrupt.Timer];
/** Sail has no supervisor mode, yet lets software raise these, and takes them in machine mode. */
export const SUPERVISOR_INTERRUPTS = [9, 1, 5];

export const interruptBits = (lines: readonly number[]) =>
  lines.reduce((bits, line) => bits | (1 << line), 0);

import { CheriCause, Interrupt, SPECIAL_REGISTER_FLAG, TrapCause } from "../../capability/causes";
import { Register, SpecialRegisterNumber } from "../../capability/registers";
import { Permission } from "../../capability/types";
import { CsrNumber, Status, isReadOnlyCsr } from "../../isa/csr";
import { decodeBytes } from "../../isa/decode";
import type { Core } from "../core";
import { UNPRIVILEGED_CSRS } from "../csrs";
import { Slot, Word } from "../layout";
import { NOT_RAM } from "../memory";
import { type Handler, type Operation, Outcome } from "../operation";

const isPrivileged = ({ registers }: Core) =>
  (registers.rights(Slot.Pcc) & Permission.AccessSystemRegisters) !== 0;

const refuse = (core: Core, special: number = SpecialRegisterNumber.pcc) =>
  core.raiseCheri(CheriCause.PermitAccessSystemRegistersViolation, SPECIAL_REGISTER_FLAG | special);

/** Reads a CSR and, if `writes`, clears and then sets bits in it. */
function changeCsr(
  core: Core,
  op: Operation,
  writes: boolean,
  clear: number,
  set: number,
): Outcome {
  const csr = core.csrs.get(op.csr);
  if (!csr || (writes && isReadOnlyCsr(op.csr))) return core.raiseIllegal(op);
  if (!isPrivileged(core) && (writes || !UNPRIVILEGED_CSRS.has(op.csr))) return refuse(core);
  if (writes && !csr.write) return core.raiseIllegal(op);
  if (writes && op.csr === CsrNumber.mshwm && core.markWatch.isHit()) return Outcome.Marked;
  const value = csr.read();
  core.result(op.rd, value);
  if (!writes) return Outcome.Next;
  csr.write?.((value & ~clear) | set);
  return core.attend(op);
}

/** The slot of one of the four standard special registers. */
export function specialSlot(number: number): Slot | undefined {
  const index = number - SpecialRegisterNumber.mtcc;
  return index >= 0 ? Slot.Mtcc + index : undefined;
}

/** `mtcc` and `mepcc` keep their tags only if they are aligned, unsealed and executable. */
function writeSpecial({ registers }: Core, slot: Slot, source: number): void {
  if (slot !== Slot.Mtcc && slot !== Slot.Mepcc) return registers.copy(slot, source);
  const reserved = slot === Slot.Mepcc ? 0b01 : 0b11;
  const address = registers.address(source);
  const valid = !(address & reserved) && (registers.rights(source) & Permission.Execute) !== 0;
  registers.derive(slot, source, address & ~reserved, registers.metadata(source), valid);
}

function exchangeSpecial(core: Core, op: Operation): Outcome {
  const { registers } = core;
  const slot = specialSlot(op.csr);
  const extra = slot === undefined ? core.specialRegisters.get(op.csr) : undefined;
  if (slot === undefined && !extra) return core.raiseIllegal(op);
  if (!isPrivileged(core)) return refuse(core, op.csr);
  const writes = op.rs1 !== Register.zero;
  if (slot !== undefined) {
    registers.copy(Slot.Sink, slot);
    if (writes) writeSpecial(core, slot, op.rs1);
  } else if (extra) {
    registers.write(Slot.Sink, extra.read());
    if (writes) extra.write(registers.read(op.rs1));
  }
  registers.copy(op.rd, Slot.Sink);
  return extra ? core.attend(op) : Outcome.Next;
}

function returnFromTrap(core: Core): Outcome {
  if (!isPrivileged(core)) return refuse(core);
  const status = core.words[Word.Mstatus]!;
  const enabled = status & Status.InterruptsWereEnabled ? Status.InterruptsEnabled : 0;
  const always = Status.InterruptsWereEnabled | Status.PreviousModeMachine;
  core.words[Word.Mstatus] = (status & ~Status.InterruptsEnabled) | enabled | always;
  core.registers.copy(Slot.Pcc, Slot.Mepcc);
  return core.pendingInterrupts ? Outcome.Attention : Outcome.Switched;
}

/** Whether the instruction after this one jumps straight back to it. */
function isParked({ memory, pc }: Core, { length }: Operation): boolean {
  const offset = memory.locate(pc + length, 2);
  const next = offset === NOT_RAM ? undefined : decodeBytes(memory.bytes, offset);
  return next?.mnemonic === "cjal" && next.immediate === -length;
}

const isTimerDue = ({ words }: Core) => (words[Word.Mip]! & (1 << Interrupt.Timer)) !== 0;

/** Sail's `wfi` only moves time on to `mtimecmp`. Where it would spin for ever, this one sleeps. */
function waitForInterrupt(core: Core, op: Operation): Outcome {
  const { clock } = core;
  if (core.profile.waitForInterrupt === "sleep") {
    core.waiting = true;
  } else if (isTimerDue(core)) {
    core.waiting = isParked(core, op);
  } else if (clock.skipTicksToAlarm()) {
    core.cycleCounter.set(BigInt(clock[core.profile.cycleCounter]));
  } else {
    core.waiting = clock.nextAlarm === Infinity && isParked(core, op);
  }
  return core.attend(op);
}

/** Whether `wfi` would leave time as it is. */
export function hasNothingToWaitFor(core: Core): boolean {
  const { profile, clock } = core;
  return profile.waitForInterrupt === "skip" && (isTimerDue(core) || clock.nextAlarm === Infinity);
}

export const SYSTEM_HANDLERS = {
  csrrw: (core, op) => changeCsr(core, op, true, -1, core.x(op.rs1)),
  csrrs: (core, op) => changeCsr(core, op, op.rs1 !== Register.zero, 0, core.x(op.rs1)),
  csrrc: (core, op) => changeCsr(core, op, op.rs1 !== Register.zero, core.x(op.rs1), 0),
  csrrwi: (core, op) => changeCsr(core, op, true, -1, op.immediate),
  csrrsi: (core, op) => changeCsr(core, op, op.immediate !== 0, 0, op.immediate),
  csrrci: (core, op) => changeCsr(core, op, op.immediate !== 0, op.immediate, 0),
  cspecialrw: exchangeSpecial,
  mret: returnFromTrap,
  wfi: waitForInterrupt,
  ecall: (core) => core.raise(TrapCause.EnvironmentCall, 0),
  ebreak: (core) => core.raise(TrapCause.Breakpoint, core.pc),
  illegal: (core, op) => core.raiseIllegal(op),
  fence: () => Outcome.Next,
  "fence.i": () => Outcome.Next,
} satisfies Record<string, Handler>;

/** Jumps and system instructions. Where a jump leads is the business of `structure.ts`. */
import { Sentry } from "../../capability/capability";
import { OTYPE_FIELD, OTYPE_SHIFT } from "../../capability/encoding";
import { Register } from "../../capability/registers";
import { Permission } from "../../capability/types";
import { PLAIN_CSRS } from "../../core/csrs";
import {
  BACKWARD,
  DISABLING_TYPES,
  ENABLING_TYPES,
  allowedTypes,
  linkType,
} from "../../core/execute/jumps";
import { specialSlot } from "../../core/execute/system";
import { Right, Slot, Word } from "../../core/layout";
import { CsrNumber, Status } from "../../isa/csr";
import type { Instruction } from "../../isa/instruction";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import type { Emitter, Translate } from "./emitter";
import { EXECUTABLE_FORMAT, FORMAT_FIELD, rightsOf, storedType } from "./metadata";
import { Local, loadWord, storeWord } from "./state";

const ENABLED_SHIFT = Math.log2(Status.InterruptsEnabled);

const CONDITIONS = {
  beq: w.equal,
  bne: w.unequal,
  blt: w.less,
  bge: w.notLess,
  bltu: w.below,
  bgeu: w.notBelow,
};

export function branchCondition({ registers }: Emitter, { mnemonic, rs1, rs2 }: Instruction): Code {
  return CONDITIONS[mnemonic as keyof typeof CONDITIONS](
    registers.address(rs1),
    registers.address(rs2),
  );
}

/** Sets `Local.Link`, which holds until PCC or `mstatus` changes; either ends a region. */
export function prepareLinks({ core, registers }: Emitter): Code {
  const enabled = w.and(w.shiftRight(loadWord(Word.Mstatus), ENABLED_SHIFT), 1);
  const type = w.add(enabled, linkType(core.profile, Register.ra));
  return w.setLocal(Local.Link, w.or(registers.metadata(Slot.Pcc), w.shiftLeft(type, OTYPE_SHIFT)));
}

function link(emitter: Emitter, slot: number, { rd, length }: Instruction): void {
  const address = (emitter.node.address + length) >>> 0;
  if (linkType(emitter.core.profile, rd) === 0) {
    return emitter.registers.derive(slot, Slot.Pcc, { address });
  }
  const changes = { address, metadata: w.getLocal(Local.Link), rights: Right.Tagged };
  emitter.registers.derive(slot, Slot.Pcc, changes, { rights: Right.Tagged, link: address });
}

/** The return of an inlined call changes nothing, provided that `cra` is still the call's link. */
function returnInline(emitter: Emitter, to: number): void {
  const { registers } = emitter;
  if (registers.fact(Register.ra).link === to) return;
  emitter.exitIf(
    w.unequal(registers.address(Register.ra), to),
    w.unequal(registers.metadata(Register.ra), w.getLocal(Local.Link)),
    w.isZero(registers.rights(Register.ra)),
  );
}

/** Goes on only if no interrupt would be due with this value in `mstatus`. */
function requireNoInterrupt(emitter: Emitter, status: Value): void {
  const pending = w.and(loadWord(Word.Mip), loadWord(Word.Mie));
  emitter.exitIf(w.select(w.and(status, Status.InterruptsEnabled), pending, 0));
}

/** Goes on only if the jump is allowed, and gives `mstatus` after it. */
function checkJump(emitter: Emitter, { rd, rs1, immediate }: Instruction, metadata: Value): Value {
  const allowed = allowedTypes(emitter.core.profile, rd, rs1, immediate);
  const status = loadWord(Word.Mstatus);
  emitter.require(rs1, Right.Tagged);
  if (allowed === BACKWARD) {
    // The two return sentries differ in the lowest bit of their type, which enables interrupts.
    const kind = w.and(metadata, FORMAT_FIELD | (OTYPE_FIELD & ~(1 << OTYPE_SHIFT)));
    emitter.exitIf(w.xor(kind, EXECUTABLE_FORMAT | (Sentry.ReturnDisabling << OTYPE_SHIFT)));
    const enabled = w.and(
      w.shiftRight(metadata, OTYPE_SHIFT - ENABLED_SHIFT),
      Status.InterruptsEnabled,
    );
    return w.or(w.and(status, ~Status.InterruptsEnabled), enabled);
  }
  const type = emitter.keep(storedType(metadata));
  emitter.exitIf(
    w.and(w.shiftRight(~allowed, type), 1),
    w.xor(w.and(metadata, FORMAT_FIELD), EXECUTABLE_FORMAT),
  );
  const among = (types: number) =>
    w.and(w.shiftRight(types << ENABLED_SHIFT, type), Status.InterruptsEnabled);
  return w.or(w.and(status, w.not(among(DISABLING_TYPES))), among(ENABLING_TYPES));
}

function jumpThroughRegister(emitter: Emitter, instruction: Instruction): void {
  const { registers } = emitter;
  const { rd, rs1, immediate } = instruction;
  const metadata = emitter.keep(registers.metadata(rs1));
  const status = emitter.keep(checkJump(emitter, instruction, metadata));
  requireNoInterrupt(emitter, status);
  // The link may go to the register that holds the target, and then waits in the sink.
  if (rd !== Register.zero) link(emitter, rd === rs1 ? Slot.Sink : rd, instruction);
  const unsealed = emitter.keep(w.and(metadata, ~OTYPE_FIELD));
  const address = w.and(w.add(registers.address(rs1), immediate), ~1);
  registers.derive(Slot.Pcc, rs1, {
    address,
    metadata: unsealed,
    rights: rightsOf(emitter, unsealed),
  });
  if (rd !== Register.zero && rd === rs1) registers.copy(rd, Slot.Sink);
  emitter.emit(storeWord(Word.Mstatus, status));
}

const writesCsr = ({ mnemonic, rs1, immediate }: Instruction) =>
  mnemonic.startsWith("csrrw") || rs1 !== Register.zero || immediate !== 0;

const changingCsr =
  (change: (old: Value, operand: Value) => Value): Translate =>
  (emitter, instruction) => {
    const { registers } = emitter;
    const { word, writable } = PLAIN_CSRS.get(instruction.csr)!;
    emitter.require(Slot.Pcc, Permission.AccessSystemRegisters);
    const old = emitter.keep(loadWord(word));
    if (writesCsr(instruction)) {
      const operand = instruction.rs1 ? registers.address(instruction.rs1) : instruction.immediate;
      const value = emitter.keep(w.and(change(old, operand), writable));
      if (word === Word.Mstatus) {
        emitter.exitIf(w.and(value, Status.FloatState | Status.VectorState));
        requireNoInterrupt(emitter, value);
      }
      emitter.emit(storeWord(word, value));
    }
    registers.setInteger(instruction.rd, old);
  };

const swapCsr = changingCsr((_, operand) => operand);
const setCsr = changingCsr(w.or);
const clearCsr = changingCsr((old, operand) => w.and(old, w.not(operand)));

const exchangeSpecial: Translate = (emitter, { rd, rs1, csr }) => {
  const { registers } = emitter;
  const slot = specialSlot(csr)!;
  emitter.require(Slot.Pcc, Permission.AccessSystemRegisters);
  if (rs1 === Register.zero) return registers.copy(rd, slot);
  if (slot === Slot.Mepcc) {
    emitter.require(rs1, Permission.Execute);
    emitter.exitIf(w.and(registers.address(rs1), 1));
  }
  registers.copy(Slot.Sink, slot);
  registers.copy(slot, rs1);
  registers.copy(rd, Slot.Sink);
};

const nothing: Translate = () => undefined;

/** Whether the translations here cover this use of their instruction. */
export function isSupportedUse({ mnemonic, csr, rs1 }: Instruction): boolean {
  if (mnemonic.startsWith("csrr")) return PLAIN_CSRS.has(csr);
  if (mnemonic !== "cspecialrw") return true;
  const slot = specialSlot(csr);
  return slot !== undefined && (slot !== Slot.Mtcc || rs1 === Register.zero);
}

export function changesStatus(instruction: Instruction): boolean {
  return instruction.csr === CsrNumber.mstatus && writesCsr(instruction);
}

export const CONTROL_TRANSLATIONS = {
  ...Object.fromEntries(Object.keys(CONDITIONS).map((mnemonic) => [mnemonic, nothing])),
  cjal: (emitter, instruction) => link(emitter, instruction.rd, instruction),
  cjalr(emitter, instruction) {
    const [next] = emitter.node.successors;
    if (next === undefined) jumpThroughRegister(emitter, instruction);
    else returnInline(emitter, typeof next === "number" ? next : next.address);
  },
  csrrw: swapCsr,
  csrrwi: swapCsr,
  csrrs: setCsr,
  csrrsi: setCsr,
  csrrc: clearCsr,
  csrrci: clearCsr,
  cspecialrw: exchangeSpecial,
  fence: nothing,
  "fence.i": nothing,
} satisfies Record<string, Translate>;

import { CheriCause, SPECIAL_REGISTER_FLAG, TrapCause } from "../capability/causes";
import { Permission } from "../capability/types";
import { decode } from "../isa/decode";
import { MAXIMUM_INSTRUCTION_LENGTH, instructionLength } from "../isa/instruction";
import type { Mnemonic } from "../isa/table";
import { Breakpoints } from "./breakpoints";
import type { Core } from "./core";
import { ACCESS_HANDLERS } from "./execute/access";
import { CAPABILITY_HANDLERS } from "./execute/capability";
import { INTEGER_HANDLERS } from "./execute/integer";
import { JUMP_HANDLERS } from "./execute/jumps";
import { SYSTEM_HANDLERS } from "./execute/system";
import { Slot, Slots, Word, slotOf } from "./layout";
import { NOT_RAM } from "./memory";
import { type Handler, type Operation, Outcome } from "./operation";

const HANDLERS: Record<Mnemonic, Handler> = {
  ...INTEGER_HANDLERS,
  ...CAPABILITY_HANDLERS,
  ...JUMP_HANDLERS,
  ...ACCESS_HANDLERS,
  ...SYSTEM_HANDLERS,
};

function prepare(word: number): Operation {
  const { mnemonic, rd, rs1, rs2, immediate, csr, length } = decode(word);
  const execute = HANDLERS[mnemonic];
  return { word, execute, rd: rd || Slot.Sink, rs1, rs2, immediate, csr, length };
}

/**
 * Decoded instructions by address. Each is checked against the word just fetched, so code that
 * changes needs no invalidation, and all machines can share the cache.
 */
const OPERATIONS = new Array<Operation>(Slots.Count).fill(prepare(0));

function operationFor(pc: number, word: number): Operation {
  const slot = slotOf(pc);
  const cached = OPERATIONS[slot]!;
  return cached.word === word ? cached : (OPERATIONS[slot] = prepare(word));
}

/** Hears of every jump. Answering true ends the run there with `Outcome.Hot`. */
export interface JumpListener {
  visit(pc: number): boolean;
}

const PARCEL = 2;

export class Interpreter {
  breakpoints = new Breakpoints([]);
  /** Where instructions can be fetched unchecked: in PCC's bounds, in RAM, off breakpoints. */
  private windowStart = 0;
  private windowSize = 0;
  private windowOffset = 0;

  constructor(private readonly core: Core) {}

  /** Runs until the budget is spent, which gives `Outcome.Next`, or something needs the caller. */
  run(listener?: JumpListener): Outcome {
    const { core } = this;
    const { words } = core;
    const { view } = core.memory;
    let { pc } = core;
    let budget = words[Word.Budget]!;
    this.windowSize = 0;
    while (budget > 0) {
      const position = (pc - this.windowStart) | 0;
      if (position < 0 || position >= this.windowSize) {
        if (!this.openWindow(pc >>> 0)) return Outcome.Careful;
        continue;
      }
      const operation = operationFor(pc, view.getInt32(this.windowOffset + position, true));
      const outcome = operation.execute(core, operation);
      if (outcome >= Outcome.Trapped) return outcome;
      words[Word.Budget] = --budget;
      if (outcome === Outcome.Next) {
        words[Word.Pc] = pc = (pc + operation.length) | 0;
        continue;
      }
      if (outcome === Outcome.Attention) return outcome;
      if (outcome === Outcome.Switched) this.windowSize = 0;
      pc = words[Word.Pc]!;
      if (listener?.visit(pc)) return Outcome.Hot;
    }
    return Outcome.Next;
  }

  /** Fetches one instruction with every check and executes it, whatever breakpoint it is at. */
  step(): Outcome {
    const { core } = this;
    const low = this.fetch(core.pc);
    if (low === undefined) return Outcome.Trapped;
    const high = instructionLength(low) === PARCEL ? 0 : this.fetch((core.pc + PARCEL) | 0);
    if (high === undefined) return Outcome.Trapped;
    const word = low | (high << 16);
    const cached = OPERATIONS[slotOf(core.pc)]!;
    const fits = cached.length === PARCEL && (cached.word & 0xffff) === word;
    const operation = fits ? cached : operationFor(core.pc, word);
    const outcome = operation.execute(core, operation);
    if (outcome === Outcome.Next) core.pc += operation.length;
    if (outcome < Outcome.Trapped) core.words[Word.Budget]!--;
    return outcome;
  }

  /** One 16-bit parcel; undefined when that raises a trap. */
  private fetch(address: number): number | undefined {
    const { core } = this;
    const violation = this.violationAt(address);
    const offset = core.memory.locate(address, PARCEL);
    if (violation !== undefined) core.raiseCheri(violation, SPECIAL_REGISTER_FLAG);
    else if (address & 1) core.raise(TrapCause.MisalignedFetch, address);
    else if (offset === NOT_RAM) core.raise(TrapCause.FetchAccessFault, address);
    else return core.memory.view.getUint16(offset, true);
    return undefined;
  }

  private violationAt(address: number): number | undefined {
    const { registers } = this.core;
    if (!registers.isTagged(Slot.Pcc)) return CheriCause.TagViolation;
    if (!registers.isModifiable(Slot.Pcc)) return CheriCause.SealViolation;
    if (!(registers.rights(Slot.Pcc) & Permission.Execute))
      return CheriCause.PermitExecuteViolation;
    return registers.covers(Slot.Pcc, address, PARCEL) ? undefined : CheriCause.BoundsViolation;
  }

  private openWindow(pc: number): boolean {
    const { breakpoints } = this;
    const { registers, memory } = this.core;
    const region = memory.regionOf(pc);
    const executable = registers.rights(Slot.Pcc) & Permission.Execute;
    if (!region || !executable || pc & 1 || breakpoints.has(pc)) return false;
    const start = Math.max(
      region.start,
      registers.base(Slot.Pcc) >>> 0,
      breakpoints.edgeBefore(pc),
    );
    const top = Math.min(region.end, registers.top(Slot.Pcc) >>> 0);
    const end = Math.min(top - MAXIMUM_INSTRUCTION_LENGTH + 1, breakpoints.edgeAfter(pc));
    if (pc < start || pc >= end) return false;
    this.windowStart = start | 0;
    this.windowSize = (end - start) | 0;
    this.windowOffset = (region.offset + start - region.start) | 0;
    return true;
  }
}

import { EXECUTABLE_ROOT, MEMORY_ROOT, SEALING_ROOT } from "../capability/capability";
import { INTERRUPT_FLAG, TrapCause, encodeCheriFault } from "../capability/causes";
import { MACHINE_INTERRUPTS, SUPERVISOR_INTERRUPTS, Status } from "../isa/csr";
import type { Board, CoreProfile, Csr, ExtraSpecialRegister, Hardware } from "../platform/board";
import { Clock } from "../platform/clock";
import type { Stateful } from "../platform/device";
import { Bus } from "./bus";
import { Counter } from "./counter";
import { standardCsrs } from "./csrs";
import { countTrailingZeros } from "./execute/bits";
import { Field, Flag, type Layout, Slot, Slots, Word, slotOf } from "./layout";
import { MarkWatch } from "./mark-watch";
import type { Memory } from "./memory";
import { type Operation, Outcome } from "./operation";
import { Registers } from "./registers";
import { Watchpoints } from "./watchpoints";

interface CoreState {
  readonly words: Int32Array;
  readonly step: number;
  readonly traps: number;
  readonly interrupts: number;
  readonly waiting: boolean;
}

const STANDARD_PRIORITIES = [...MACHINE_INTERRUPTS, ...SUPERVISOR_INTERRUPTS];
const FIRST_LOCAL_INTERRUPT = 16;

/** The state of the processor, and what instructions need beyond it. Values are signed words. */
export class Core implements Stateful<CoreState> {
  readonly words: Int32Array;
  readonly registers: Registers;
  readonly profile: CoreProfile;
  readonly clock: Clock;
  readonly watchpoints: Watchpoints;
  readonly markWatch: MarkWatch;
  readonly cycleCounter: Counter;
  readonly retiredCounter = new Counter(() => this.step - this.traps, 1);
  readonly csrs: Map<number, Csr>;
  specialRegisters: ReadonlyMap<number, ExtraSpecialRegister> = new Map();
  /**
   * By `slotOf`, a hint to the translator that the instruction has done something unusual: moved
   * an address out of bounds or without a tag, loaded a revoked capability or through a weakening
   * authority, or stored below the stack's high-water mark.
   */
  readonly irregular: Uint8Array;
  bus = new Bus([]);

  traps = 0;
  interrupts = 0;
  /** Whether `wfi` has put the core to sleep. */
  waiting = false;
  trapCause = 0;
  trapValue = 0;
  /** The step at which the budget runs out. */
  private horizon = 0;

  constructor(
    buffer: ArrayBuffer,
    layout: Layout,
    readonly memory: Memory,
    board: Board,
  ) {
    this.words = new Int32Array(buffer, 0, Word.Count);
    this.irregular = new Uint8Array(buffer, layout.hints, Slots.Count);
    this.registers = new Registers(this.words);
    this.profile = board.core;
    this.clock = new Clock(this, board.stepsPerTick);
    this.watchpoints = new Watchpoints(memory);
    this.markWatch = new MarkWatch(this.words);
    this.cycleCounter = new Counter(() => this.clock[board.core.cycleCounter], 0);
    this.csrs = standardCsrs(this);
    this.words[Word.Mstatus] = Status.PreviousModeMachine;
    for (const slot of [Slot.Pcc, Slot.Mtcc, Slot.Mepcc])
      this.registers.write(slot, EXECUTABLE_ROOT);
    this.registers.write(Slot.Mtdc, MEMORY_ROOT);
    this.registers.write(Slot.Mscratchc, SEALING_ROOT);
  }

  connect({ devices, csrs, specialRegisters }: Hardware): void {
    this.bus = new Bus(devices);
    for (const mapped of devices) this.memory.mark(mapped, Flag.UnderDevice, true);
    for (const [number, csr] of csrs ?? []) this.csrs.set(number, csr);
    if (specialRegisters) this.specialRegisters = specialRegisters;
  }

  get pc(): number {
    return this.words[Word.Pc]!;
  }

  set pc(value: number) {
    this.words[Word.Pc] = value;
  }

  get step(): number {
    return this.horizon - this.words[Word.Budget]!;
  }

  /** Lets the engines run so many steps. */
  grant(steps: number): void {
    this.horizon = this.step + steps;
    this.words[Word.Budget] = steps;
  }

  get interruptsEnabled(): boolean {
    return (this.words[Word.Mstatus]! & Status.InterruptsEnabled) !== 0;
  }

  get pendingInterrupts(): number {
    return this.words[Word.Mip]! & this.words[Word.Mie]!;
  }

  /** The address in a register. */
  x(slot: number): number {
    return this.registers.address(slot);
  }

  /** Ends an instruction whose result is an integer. */
  result(slot: number, value: number): Outcome {
    this.registers.setInteger(slot, value | 0);
    return Outcome.Next;
  }

  /** Ends an instruction that has touched a device or a control register. */
  attend({ length }: Operation): Outcome {
    this.pc += length;
    return Outcome.Attention;
  }

  noteIrregular(): void {
    this.irregular[slotOf(this.pc)] = 1;
  }

  raise(cause: number, value: number): Outcome {
    this.trapCause = cause;
    this.trapValue = value | 0;
    return Outcome.Trapped;
  }

  raiseCheri(cause: number, register: number): Outcome {
    return this.raise(TrapCause.Cheri, encodeCheriFault(cause, register));
  }

  raiseIllegal({ word, length }: Operation): Outcome {
    const bits = length === 2 ? word & 0xffff : word;
    return this.raise(TrapCause.IllegalInstruction, this.profile.reportsIllegalBits ? bits : 0);
  }

  /** Takes the trap that was raised, which is a step. */
  takeTrap(keepsTag: boolean): void {
    this.enterHandler(this.trapCause, this.trapValue);
    if (!keepsTag) this.words[Slot.Mepcc * Field.Stride + Field.Rights] = 0;
    this.words[Word.Budget]!--;
    this.traps++;
  }

  /** Takes the most urgent of the pending interrupts. */
  takeInterrupt(): void {
    const pending = this.pendingInterrupts;
    const local = pending >>> FIRST_LOCAL_INTERRUPT;
    const line = local
      ? FIRST_LOCAL_INTERRUPT + countTrailingZeros(local)
      : (STANDARD_PRIORITIES.find((bit) => pending & (1 << bit)) ?? countTrailingZeros(pending));
    this.enterHandler(INTERRUPT_FLAG | line, 0);
    this.interrupts++;
  }

  save(): CoreState {
    const words = this.words.slice();
    // Leave out what means nothing, so that equal states are equal values.
    words.fill(0, Slot.Sink * Field.Stride, Word.Budget + 1);
    for (let record = 0; record < Slot.Sink * Field.Stride; record += Field.Stride) {
      if (words[record + Field.Rights] === 0)
        words.fill(0, record + Field.Base, record + Field.Top + 1);
    }
    const { step, traps, interrupts, waiting } = this;
    return { words, step, traps, interrupts, waiting };
  }

  restore({ words, step, traps, interrupts, waiting }: CoreState): void {
    this.words.set(words);
    this.horizon = step;
    this.traps = traps;
    this.interrupts = interrupts;
    this.waiting = waiting;
  }

  private enterHandler(cause: number, value: number): void {
    const { words, registers } = this;
    const saved = this.interruptsEnabled ? Status.InterruptsWereEnabled : 0;
    const rest = words[Word.Mstatus]! & ~(Status.InterruptsEnabled | Status.InterruptsWereEnabled);
    words[Word.Mstatus] = rest | saved | Status.PreviousModeMachine;
    words[Word.Mcause] = cause;
    words[Word.Mtval] = value;
    registers.move(Slot.Mepcc, Slot.Pcc, this.pc);
    registers.copy(Slot.Pcc, Slot.Mtcc);
  }
}

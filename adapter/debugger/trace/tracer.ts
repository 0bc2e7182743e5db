import { CAPABILITY_SIZE, TrapCause, capabilityToBytes } from "../../../emulator/capability";
import {
  CsrNumber,
  type Instruction,
  accessOf,
  csrName,
  definitionOf,
  instructionAt,
} from "../../../emulator/isa";
import type { Machine } from "../../../emulator/machine";
import type { MemoryAccess, Stop, Target, Trap } from "../../../emulator/target";
import { contains } from "../../../support/range";
import type { TraceKind } from "./kinds";
import * as sail from "./sail-format";

const AT_TRAPS = { traps: true };
const PARCEL = 2;
/** Few enough traced steps to take a few milliseconds. */
const BURST = 2000;

export interface TraceOptions {
  readonly kinds: ReadonlySet<TraceKind>;
  readonly print: (line: string) => void;
  /** A line to print before the instruction at an address, if any. */
  readonly heading?: (pc: number) => string | undefined;
}

/** What an instruction is about to destroy, and its lines will need. */
interface Before {
  readonly step: number;
  readonly pc: number;
  readonly interrupts: number;
  readonly instruction: Instruction | undefined;
  readonly access: MemoryAccess | undefined;
  /** The bytes that a load will find, or that a store will write. */
  readonly data: Uint8Array;
  readonly source: number;
  readonly csr: number;
}

/** Runs a target, stopping at traps, and prints what happens as the Sail simulator would. */
export class Tracer {
  private trap: Trap | undefined;

  /** `target` is the machine, or a recorder around it. */
  constructor(
    private readonly machine: Machine,
    private readonly target: Target,
    private readonly options: TraceOptions,
  ) {}

  run(steps: number): Stop {
    const { kinds } = this.options;
    const needsEveryStep = kinds.size > (kinds.has("exception") ? 1 : 0);
    if (!needsEveryStep && !this.trap) return this.advance(steps);
    for (let count = 0; count < Math.min(steps, BURST); count++) {
      const stop = this.step();
      if (stop.kind !== "limit") return stop;
      if (!needsEveryStep) break;
    }
    return { kind: "limit" };
  }

  private advance(steps: number): Stop {
    const stop = this.target.run(steps, AT_TRAPS, this.trap && "trap");
    this.trap = stop.kind === "trap" ? stop.trap : undefined;
    return stop;
  }

  private step(): Stop {
    const { trap } = this;
    const before = this.observe();
    const stop = this.advance(1);
    if (this.target.step === before.step) return stop;
    if (before.instruction) this.traceFetch(before, before.instruction);
    if (trap) this.traceTrap(trap, before.pc);
    else if (before.instruction) this.traceEffects(before, before.instruction);
    if (this.machine.counters.interrupts !== before.interrupts) {
      this.traceEntry({ mcause: this.target.readCsr(CsrNumber.mcause)!, mtval: 0 });
    }
    return stop;
  }

  private observe(): Before {
    const { target } = this;
    const { pc, step } = target;
    const instruction = instructionAt(target, pc);
    const { rs1 = 0, rs2 = 0, csr = 0 } = instruction ?? {};
    const source = target.readRegister(rs1).address;
    const access = instruction && accessOf(instruction, source);
    const data = new Uint8Array(access?.size ?? 0);
    if (access?.direction === "read") data.set(target.readMemory(access.address, access.size));
    else if (access) data.set(capabilityToBytes(target.readRegister(rs2)).subarray(0, access.size));
    const { interrupts } = this.machine.counters;
    return {
      step,
      pc,
      interrupts,
      instruction,
      access,
      data,
      source,
      csr: target.readCsr(csr) ?? 0,
    };
  }

  private traceFetch({ step, pc }: Before, instruction: Instruction): void {
    for (let at = 0; at < instruction.length; at += PARCEL) {
      const parcel = (instruction.bits >>> (8 * at)) & 0xffff;
      this.emit("mem", () => `mem[X,${sail.bits(pc + at)}] -> ${sail.bits(parcel, 2 * PARCEL)}`);
    }
    this.emit("instr", () => this.options.heading?.(pc));
    this.emit("instr", () => sail.instructionLine(step, pc, instruction));
  }

  private traceEffects(before: Before, instruction: Instruction): void {
    const { mnemonic, rd } = instruction;
    if (before.access) this.traceAccess(before.access, before.data);
    if (definitionOf(mnemonic).operands.includes("csr")) this.traceCsr(before, instruction);
    if (mnemonic === "mret") {
      this.traceStatus();
      this.emit("platform", () => "ret-ing from M to M");
    }
    if (rd !== 0) this.emit("reg", () => sail.registerLine(rd, this.target.readRegister(rd)));
  }

  private traceAccess({ address, size, direction }: MemoryAccess, data: Uint8Array): void {
    const [arrow, value] = [direction === "read" ? "->" : "<-", sail.bitsOfBytes(data)];
    const mapped = this.machine.hardware.devices.find((range) => contains(range, address));
    if (mapped) {
      const { device, start } = mapped;
      this.emit(
        "platform",
        () => `${device.name}[${sail.bits(address - start)}] ${arrow} ${value}`,
      );
    }
    const granule = address - (address % CAPABILITY_SIZE);
    const stored = this.target.readCapability(granule);
    if (!stored) return;
    const tag = Number(stored.tag);
    if (direction === "write") {
      this.emit("mem", () => `tag[${sail.bits(granule)}] <- ${tag}`);
      this.emit("mem", () => `mem[${sail.bits(address)}] <- ${value}`);
    } else if (size === CAPABILITY_SIZE) {
      this.emit("mem", () => `tag[R,${sail.bits(granule)}] -> ${tag}`);
      this.emit("mem", () => `mem[RC,${sail.bits(address)}] -> ${value}`);
    } else this.emit("mem", () => `mem[R,${sail.bits(address)}] -> ${value}`);
  }

  private traceCsr(before: Before, { mnemonic, csr, rs1, immediate }: Instruction): void {
    const name = csrName(csr) ?? sail.bits(csr, 3);
    const isImmediate = mnemonic.endsWith("i");
    const operand = isImmediate ? immediate : before.source;
    const replaces = mnemonic.startsWith("csrrw");
    this.emit("reg", () => `CSR ${name} -> ${sail.bits(before.csr)}`);
    if (!replaces && (isImmediate ? immediate : rs1) === 0) return;
    const changed = mnemonic.startsWith("csrrs") ? before.csr | operand : before.csr & ~operand;
    const input = sail.bits((replaces ? operand : changed) >>> 0);
    this.emit(
      "reg",
      () => `CSR ${name} <- ${sail.bits(this.target.readCsr(csr)!)} (input: ${input})`,
    );
  }

  private traceTrap(trap: Trap, pc: number): void {
    const { kinds, print } = this.options;
    const isShown = kinds.has("exception") || kinds.has("instr");
    if (trap.mcause === TrapCause.Cheri && isShown) print(sail.cheriLine(trap, pc));
    this.emit("platform", () => sail.trappingLine(trap));
    this.traceEntry(trap);
  }

  private traceEntry(trap: Trap): void {
    this.emit("platform", () => sail.handlingLine(trap));
    this.traceStatus();
  }

  private traceStatus(): void {
    this.emit("reg", () => `CSR mstatus <- ${sail.bits(this.target.readCsr(CsrNumber.mstatus)!)}`);
  }

  private emit(kind: TraceKind, line: () => string | undefined): void {
    const text = this.options.kinds.has(kind) ? line() : undefined;
    if (text !== undefined) this.options.print(text);
  }
}

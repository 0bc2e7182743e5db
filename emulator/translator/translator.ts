import type { AddressRange } from "../../support/range";
import { Permission } from "../capability/types";
import type { Breakpoints } from "../core/breakpoints";
import type { Core } from "../core/core";
import { countTrailingZeros } from "../core/execute/bits";
import type { Engine } from "../core/executor";
import type { Interpreter, JumpListener } from "../core/interpreter";
import { type Layout, Slot, Word, slotOf } from "../core/layout";
import { Outcome } from "../core/operation";
import { decodeBytes } from "../isa/decode";
import type { Instruction } from "../isa/instruction";
import { type Node, type Program, discover } from "./discover";
import { NO_REGION } from "./dispatch";
import { Effort } from "./effort";
import { changesStatus } from "./emit/control";
import { Emitter, type Exit } from "./emit/emitter";
import { canTranslate, writeRegion } from "./emit/structure";
import { buildGraph } from "./graph";
import { Heat, THRESHOLDS } from "./heat";
import { type Region, Regions } from "./regions";
import type { Runtime } from "./wasm/runtime";

/** A region gives its number plus one, above the index of its exit. */
const EXIT_BITS = 16;

/** Interprets first, and compiles hot code to WebAssembly. */
export class Translator implements Engine, JumpListener {
  /** How many steps have run as translated code. */
  translatedSteps = 0;

  private readonly regions: Regions;
  private readonly heat: Heat;
  private readonly effort: Effort | undefined;
  /** What the regions take into account. */
  private breakpoints: Breakpoints;
  private watchesReads = false;

  /** A fixed `threshold` also lifts the ration on translating. */
  constructor(
    private readonly core: Core,
    private readonly interpreter: Interpreter,
    runtime: Runtime,
    private readonly layout: Layout,
    threshold: number | undefined,
  ) {
    this.heat = new Heat(threshold === undefined ? THRESHOLDS : [threshold]);
    this.effort = threshold === undefined ? new Effort() : undefined;
    this.breakpoints = interpreter.breakpoints;
    this.regions = new Regions(core.memory, runtime, layout, (entry) => this.heat.cool(entry));
    core.memory.onCodeChange = (offset, length) => {
      for (const region of this.regions.madeFrom(offset, length)) this.discard(region);
    };
  }

  run(): Outcome {
    const { core, interpreter } = this;
    let hot = !(core.pc & 1) && this.visit(core.pc);
    while (core.words[Word.Budget]! > 0) {
      if (hot && this.prepare(core.pc >>> 0)) {
        const next = this.runTranslated();
        if (next === "finish") return interpreter.run();
        hot = next === "dispatch" && this.visit(core.pc);
        if (hot) continue;
      }
      const outcome = interpreter.run(this);
      if (outcome !== Outcome.Hot) return outcome;
      hot = true;
    }
    return Outcome.Next;
  }

  visit(pc: number): boolean {
    return this.regions.isOpenAt(pc) || this.heat.count(pc);
  }

  /** Tries to have a region open at `entry`. Changes of breakpoints cost nothing until here. */
  private prepare(entry: number): boolean {
    const { regions, heat, effort } = this;
    if (this.core.watchpoints.watchesReads && !this.watchesReads) regions.dropAll();
    this.watchesReads = this.core.watchpoints.watchesReads;
    if (this.breakpoints !== this.interpreter.breakpoints) {
      this.breakpoints = this.interpreter.breakpoints;
      regions.avoid(this.breakpoints);
    }
    if (regions.isOpenAt(entry | 0)) return true;
    if (!heat.isHot(entry)) return false;
    if (!regions.has(entry, this.breakpoints)) {
      if (effort?.isAvailable(this.core.step) === false) {
        heat.postpone(entry);
        return false;
      }
      heat.cool(entry);
      if (effort?.holdsBack(entry) || !this.translate(entry) || heat.postpone(entry)) return false;
    }
    heat.cool(entry);
    regions.openAt(entry, this.breakpoints);
    return true;
  }

  /** Says what must come next: another region, the interpreter, or the interpreter to the end. */
  private runTranslated(): "dispatch" | "interpret" | "finish" {
    const { core, regions } = this;
    const budget = core.words[Word.Budget]!;
    const result = regions.enter!();
    const region = result === NO_REGION ? undefined : regions.numbered((result >>> EXIT_BITS) - 1);
    const exit = region?.exits[result & ((1 << EXIT_BITS) - 1)];
    core.words[Word.Budget]! -= exit?.steps ?? 0;
    this.translatedSteps += budget - core.words[Word.Budget]!;
    if (!region || !exit) return "dispatch";
    core.pc = exit.address;
    for (let rest = exit.uncleared; rest !== 0; rest &= rest - 1) {
      const register = countTrailingZeros(rest);
      core.registers.setInteger(register, core.x(register));
    }
    if (exit.reason === "pcc" || (exit.reason === "guess" && this.givesUpGuess(exit)))
      this.discard(region);
    return exit.reason === "budget" ? "finish" : "interpret";
  }

  private discard(region: Region): void {
    this.regions.drop(region);
    this.effort?.noteWasted(region.entry);
  }

  /** A guess that keeps failing costs more than translating again without it. */
  private givesUpGuess(exit: Exit): boolean {
    if (++exit.taken < this.heat.threshold) return false;
    this.core.irregular[slotOf(exit.address | 0)] = 1;
    return true;
  }

  private translate(entry: number): boolean {
    const { layout, regions } = this;
    const nodes = discover(this.program(entry), entry);
    if (!nodes[0]) return false;
    const number = regions.takeNumber();
    const spans = spansOf(nodes);
    const extent = { start: spans[0]!.start, end: spans.at(-1)!.end };
    const emitter = new Emitter(this.core, layout, (number + 1) << EXIT_BITS);
    const body = writeRegion(emitter, buildGraph(nodes[0]), extent);
    regions.add({ number, entry, spans, extent, exits: emitter.exits }, body);
    for (const { address } of nodes) this.heat.cool(address);
    this.effort?.spend(nodes.length);
    return true;
  }

  /** The code that PCC can run in the RAM around `entry`, less any with a breakpoint on it. */
  private program(entry: number): Program {
    const { registers, memory } = this.core;
    const ram =
      registers.rights(Slot.Pcc) & Permission.Execute ? memory.regionOf(entry) : undefined;
    const start = Math.max(ram?.start ?? 0, registers.base(Slot.Pcc) >>> 0);
    const end = Math.min(ram?.end ?? 0, registers.top(Slot.Pcc) >>> 0);
    const usable = (instruction: Instruction, span: AddressRange) =>
      span.end <= end && canTranslate(instruction) && !this.breakpoints.overlaps(span);
    return {
      instructionAt(address) {
        if (address < start || address >= end) return undefined;
        const instruction = decodeBytes(memory.bytes, memory.locate(address, 1));
        const span = { start: address, end: address + (instruction?.length ?? 0) };
        return instruction && usable(instruction, span) ? instruction : undefined;
      },
      isWarm: (address) => this.heat.isWarm(address),
      startsRegion: (address) => this.regions.has(address, this.breakpoints),
      fallsThrough: (instruction) => !changesStatus(instruction),
    };
  }
}

function spansOf(nodes: readonly Node[]): AddressRange[] {
  const spans: { start: number; end: number }[] = [];
  for (const { address, instruction } of nodes.toSorted((a, b) => a.address - b.address)) {
    const last = spans.at(-1);
    const end = address + instruction.length;
    if (last && address <= last.end) last.end = Math.max(last.end, end);
    else spans.push({ start: address, end });
  }
  return spans;
}

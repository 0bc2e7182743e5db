import type { AddressRange } from "../../support/range";
import { Permission } from "../capability/types";
import type { Breakpoints } from "../core/breakpoints";
import type { Core } from "../core/core";
import type { Engine } from "../core/executor";
import type { Interpreter } from "../core/interpreter";
import { type Layout, Slot, Word, slotOf } from "../core/layout";
import { Outcome } from "../core/operation";
import { decodeBytes } from "../isa/decode";
import type { Instruction } from "../isa/instruction";
import type { Watchpoint } from "../target";
import { settle } from "./arrears";
import { Baseline } from "./baseline/baseline";
import { Return } from "./baseline/records";
import { type Node, type Program, discover } from "./discover";
import { Effort } from "./effort";
import { changesStatus } from "./emit/control";
import { Emitter, type Exit } from "./emit/emitter";
import { canTranslate, writeRegion } from "./emit/structure";
import { buildGraph } from "./graph";
import { Heat, THRESHOLD } from "./heat";
import { type Region, Regions } from "./regions";
import { fillTables } from "./tables";
import type { Runtime } from "./wasm/runtime";

/** A region gives its number plus one, above the index of its exit. */
const EXIT_BITS = 16;
const FAILED_GUESSES = 500;
/** How often one run comes back from WebAssembly, before it lets the caller look at the time. */
const RETURNS_PER_RUN = 16;

/** Runs code in the baseline first, and compiles what is hot. The interpreter does the rare cases. */
export class Translator implements Engine {
  private readonly baseline: Baseline;
  private readonly regions: Regions;
  private readonly heat: Heat;
  private readonly effort: Effort | undefined;
  /** What the baseline and the regions take into account. */
  private breakpoints: Breakpoints;
  private watchpoints: readonly Watchpoint[] | undefined;
  private readSpan: AddressRange | undefined;
  private readsNearWatches = false;

  /** A fixed `threshold` also lifts the ration on translating. */
  constructor(
    private readonly core: Core,
    private readonly interpreter: Interpreter,
    runtime: Runtime,
    private readonly layout: Layout,
    threshold: number | undefined,
  ) {
    fillTables(runtime.memory.buffer, layout.tables);
    this.baseline = new Baseline(core, runtime, layout);
    this.heat = new Heat(runtime.memory.buffer, layout, threshold ?? THRESHOLD);
    this.effort = threshold === undefined ? new Effort() : undefined;
    this.breakpoints = interpreter.breakpoints;
    this.regions = new Regions(core.memory, runtime, layout, (entry) => this.heat.cool(entry));
    core.memory.onCodeChange = (offset, length) => {
      for (const region of this.regions.madeFrom(offset, length)) this.discard(region);
    };
  }

  /** How many steps have run as translated code. */
  get translatedSteps(): number {
    return this.baseline.translatedSteps;
  }

  run(): Outcome {
    const { core } = this;
    this.followDebugger();
    let { threshold } = this.heat;
    for (let count = 0; count < RETURNS_PER_RUN && core.words[Word.Budget]! > 0; count++) {
      const result: Return = this.baseline.run(threshold);
      const exit = result > Return.Hot ? this.takeExit(result) : undefined;
      this.baseline.outbox.deliver();
      if (this.canGoOn(result)) continue;
      if (exit?.reason === "budget") threshold = 0;
      else if (core.words[Word.Budget]! > 0) {
        if (this.breakpoints.has(core.pc >>> 0)) return Outcome.Careful;
        const outcome = this.interpreter.step();
        if (outcome !== Outcome.Next) return outcome;
      }
    }
    return Outcome.Next;
  }

  /** Tries to give the baseline what it has returned for. */
  private canGoOn(result: Return): boolean {
    if (result === Return.Unknown) return this.baseline.learn(this.core.pc >>> 0);
    return result === Return.Hot ? this.open(this.core.pc >>> 0) : result === Return.Spent;
  }

  private followDebugger(): void {
    const { readSpan, list } = this.core.watchpoints;
    if (list !== this.watchpoints) this.baseline.outbox.connect();
    this.watchpoints = list;
    if (readSpan !== this.readSpan) this.regions.dropAll();
    this.readSpan = readSpan;
    if (this.breakpoints === this.interpreter.breakpoints) return;
    this.breakpoints = this.interpreter.breakpoints;
    this.baseline.avoid(this.breakpoints);
    this.regions.avoid(this.breakpoints);
  }

  /** Tries to have a region open at an address that has become hot. */
  private open(entry: number): boolean {
    const { regions, heat, effort } = this;
    if (entry & 1) return false;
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

  /** Completes the state that a region has left. */
  private takeExit(result: number): Exit {
    const { core } = this;
    const region = this.regions.numbered((result >>> EXIT_BITS) - 1);
    const exit = region.exits[result & ((1 << EXIT_BITS) - 1)]!;
    core.words[Word.Budget]! -= exit.steps;
    this.baseline.translatedSteps += exit.steps;
    core.pc = exit.address;
    settle(core.registers, exit.arrears);
    if (exit.reason === "near") this.checkEachLoad();
    if (exit.reason === "pcc" || (exit.reason === "guess" && this.givesUpGuess(exit)))
      this.discard(region);
    return exit;
  }

  /** Once hot code has come near a watched read, all code is translated to expect that. */
  private checkEachLoad(): void {
    this.readsNearWatches = true;
    this.regions.dropAll();
  }

  private discard(region: Region): void {
    this.regions.drop(region);
    this.effort?.noteWasted(region.entry);
  }

  /** A guess that keeps failing costs more than translating again without it. */
  private givesUpGuess(exit: Exit): boolean {
    if (++exit.taken < Math.min(this.heat.threshold, FAILED_GUESSES)) return false;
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
    const emitter = new Emitter(
      this.core,
      layout,
      (number + 1) << EXIT_BITS,
      this.readsNearWatches,
    );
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
      span.end <= end &&
      canTranslate(instruction) &&
      !this.baseline.outbox.isSender(span.start) &&
      !this.breakpoints.overlaps(span);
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

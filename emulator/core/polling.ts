import { decodeBytes } from "../isa/decode";
import { accessOf } from "../isa/instruction";
import { definitionOf } from "../isa/table";
import type { Core } from "./core";
import { hasNothingToWaitFor } from "./execute/system";
import type { Engine } from "./executor";
import type { Interpreter } from "./interpreter";
import { Word } from "./layout";
import { NOT_RAM } from "./memory";
import { Outcome } from "./operation";

/** How often in a row the engine must return from one place before the loop there is examined. */
const SUSPICIOUS_REPEATS = 16;
/** Each look that finds no polling puts the next one off twice as long, up to this. */
const MOST_REPEATS = 1024;
/** A loop may poll a few devices, so the engine may return from so many other places in between. */
const MOST_DETOURS = 3;
const LONGEST_LOOP = 24;

/**
 * Skips the turns of a loop that polls a device. A turn that stores nothing, reads nothing that
 * time changes and leaves the registers as they were will repeat until the next alarm or input, so
 * counting its steps is the same as running them.
 */
export class PollSkipper implements Engine {
  skippedSteps = 0;
  private place = 0;
  private repeats = 0;
  private detours = 0;
  private patience = SUSPICIOUS_REPEATS;

  constructor(
    private readonly core: Core,
    private readonly interpreter: Interpreter,
    private readonly engine: Engine,
  ) {}

  run(): Outcome {
    const { core } = this;
    if (this.repeats >= this.patience) {
      this.repeats = 0;
      this.patience = Math.min(2 * this.patience, MOST_REPEATS);
      return this.examineLoop();
    }
    const outcome = this.engine.run();
    if (outcome === Outcome.Attention) this.noteReturn(core.pc);
    return outcome;
  }

  private noteReturn(pc: number): void {
    if (pc !== this.place && ++this.detours <= MOST_DETOURS) return;
    this.repeats = pc === this.place ? this.repeats + 1 : 0;
    this.place = pc;
    this.detours = 0;
  }

  /** Runs one turn, or as much of it as is quiet, and then skips as many as the budget allows. */
  private examineLoop(): Outcome {
    const { core } = this;
    const { words, pc: start, interruptsEnabled } = core;
    const before = core.save().words;
    for (let length = 1; length <= LONGEST_LOOP; length++) {
      if (words[Word.Budget]! <= 0 || !this.isQuiet()) break;
      const outcome = this.interpreter.step();
      if (outcome === Outcome.Trapped || outcome === Outcome.Watched) return outcome;
      if (core.interruptsEnabled !== interruptsEnabled || core.waiting) break;
      if (core.pc !== start) continue;
      if (core.save().words.every((word, at) => word === before[at])) {
        const rest = words[Word.Budget]! % length;
        this.skippedSteps += words[Word.Budget]! - rest;
        words[Word.Budget] = rest;
        this.patience = SUSPICIOUS_REPEATS;
      }
      break;
    }
    return Outcome.Attention;
  }

  /** Whether the next instruction depends only on registers and on what stays as it is. */
  private isQuiet(): boolean {
    const { core } = this;
    const { memory, pc } = core;
    const offset = memory.locate(pc, 2);
    const instruction = offset === NOT_RAM ? undefined : decodeBytes(memory.bytes, offset);
    if (!instruction || this.interpreter.breakpoints.has(pc >>> 0)) return false;
    if (instruction.mnemonic === "wfi") return hasNothingToWaitFor(core);
    const access = accessOf(instruction, core.x(instruction.rs1));
    if (!access) {
      const { operands } = definitionOf(instruction.mnemonic);
      // `mret`, `ecall` and their kind are the instructions without operands.
      return operands.length > 0 && !operands.includes("csr") && !operands.includes("scr");
    }
    const { address, size, direction } = access;
    if (direction === "write") return false;
    if (memory.locate(address, size) !== NOT_RAM) return true;
    const mapped = size <= 4 ? core.bus.find(address, size) : undefined;
    return mapped?.device.isSteady?.(address - mapped.start) ?? false;
  }
}

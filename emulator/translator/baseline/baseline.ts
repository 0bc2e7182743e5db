import { Breakpoints } from "../../core/breakpoints";
import type { Core } from "../../core/core";
import { type Layout, Slots } from "../../core/layout";
import { decode } from "../../isa/decode";
import { Table } from "../tables";
import type { Runtime } from "../wasm/runtime";
import { handlerNumberOf } from "./handlers";
import { writeBaseline } from "./loop";
import { Outbox } from "./outbox";
import { Control, Decoded, HASH_FACTOR, HASH_SHIFT, NOWHERE, pack } from "./records";

const WORD_SHIFT = 2;
/** Addresses that share a slot differ in none of these bits, so no two epochs give one stamp. */
const EPOCH_MASK = 2 * Slots.Count - 1;

/** Runs the interpreter that `loop.ts` writes, and decodes instructions for it. */
export class Baseline {
  translatedSteps = 0;
  readonly outbox: Outbox;

  private readonly controls: Int32Array;
  private readonly byEncoding: Int32Array;
  private readonly byAddress: Uint8Array;
  private breakpoints = new Breakpoints([]);

  constructor(
    private readonly core: Core,
    private readonly runtime: Runtime,
    layout: Layout,
  ) {
    const { buffer } = runtime.memory;
    this.controls = new Int32Array(buffer, layout.tables + Table.Controls, Control.Count);
    this.byEncoding = new Int32Array(buffer, layout.tables + Table.ByEncoding);
    this.byAddress = new Uint8Array(
      buffer,
      layout.tables + Table.ByAddress,
      Slots.Count * Decoded.Size,
    );
    this.outbox = new Outbox(core, this.controls, layout);
    runtime.setMain(writeBaseline(core, layout));
  }

  /** From now on it declines the instructions at these breakpoints. */
  avoid(breakpoints: Breakpoints): void {
    const { controls } = this;
    this.breakpoints = breakpoints;
    controls[Control.ClearStart] = NOWHERE;
    controls[Control.ClearSpan] = 0;
    controls[Control.Epoch] = (controls[Control.Epoch]! + 1) & EPOCH_MASK;
    if (controls[Control.Epoch] === 0) this.byAddress.fill(0);
  }

  /** Gives a `Return` or a region's exit, and the outbox is then due. See `Control.Threshold`. */
  run(threshold: number): number {
    const { controls, runtime } = this;
    controls[Control.Threshold] = threshold; // Infinity becomes 0.
    const result = runtime.main();
    this.translatedSteps += controls[Control.TranslatedSteps]!;
    controls[Control.TranslatedSteps] = 0;
    return result;
  }

  /** Supplies what the record of the instruction at `pc` is made from, unless it has a breakpoint. */
  learn(pc: number): boolean {
    const { controls, breakpoints, byEncoding } = this;
    if ((pc - controls[Control.ClearStart]!) >>> 0 > controls[Control.ClearSpan]! >>> 0) {
      if (breakpoints.has(pc)) return false;
      const start = breakpoints.edgeBefore(pc);
      controls[Control.ClearStart] = start;
      controls[Control.ClearSpan] = Math.min(breakpoints.edgeAfter(pc), 2 ** 32) - 1 - start;
    }
    const { memory } = this.core;
    const instruction = decode(memory.view.getInt32(memory.locate(pc | 0, 1), true));
    const record = (Math.imul(instruction.bits, HASH_FACTOR) >>> HASH_SHIFT) * Decoded.Size;
    byEncoding[(record + Decoded.Bits) >> WORD_SHIFT] = instruction.bits;
    byEncoding[(record + Decoded.Immediate) >> WORD_SHIFT] = instruction.immediate;
    byEncoding[(record + Decoded.Fields) >> WORD_SHIFT] = pack(
      handlerNumberOf(instruction),
      instruction,
    );
    return true;
  }
}

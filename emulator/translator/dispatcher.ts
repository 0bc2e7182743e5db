import { type Layout, Slots, Word } from "../core/layout";
import { loadWord } from "./emit/state";
import { Table } from "./tables";
import * as w from "./wasm/code";
import type { FunctionBody } from "./wasm/runtime";

/** What a region gives when it has set the program counter, and another region may go on. */
export const CONTINUE = 0;

const ENTRY = 0;
const RESULT = 1;

/** Runs one region after another. It gives `CONTINUE` at code that has none, or a region's exit. */
export function dispatcher({ tables }: Layout): FunctionBody {
  const pc = loadWord(Word.Pc);
  const entry = w.getLocal(ENTRY);
  const entries = tables + Table.Entries;
  const code =
    w.LOOP +
    w.setLocal(ENTRY, w.shiftLeft(w.and(pc, 2 * (Slots.Count - 1)), 2)) +
    w.when(w.unequal(w.load32(entry, entries), w.not(pc)), w.returnWith(CONTINUE)) +
    w.setLocal(RESULT, w.callIndirect(w.load32(entry, entries + 4))) +
    w.branchIf(0, w.equal(w.getLocal(RESULT), CONTINUE)) +
    w.END +
    w.getLocal(RESULT);
  return { code, locals: 2 };
}

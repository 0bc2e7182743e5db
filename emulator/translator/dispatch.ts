import { type Layout, Slots, Word, slotOf } from "../core/layout";
import { loadWord } from "./emit/state";
import { Table } from "./tables";
import * as w from "./wasm/code";

/** What translated code gives when it has set the program counter to where no region is open. */
export const NO_REGION = 0;

/** Jumps to the region that is open at the program counter, which may be known to be `address`. */
export function dispatch({ tables }: Layout, address?: number): w.Code {
  const pc = loadWord(Word.Pc);
  const known = address !== undefined;
  const entry = known ? 8 * slotOf(address | 0) : w.shiftLeft(w.and(pc, 2 * (Slots.Count - 1)), 2);
  const entries = tables + Table.Entries;
  const missing = w.xor(w.load32(entry, entries), known ? ~address : w.not(pc));
  return w.when(missing, w.returnWith(NO_REGION)) + w.tailCall(w.load32(entry, entries + 4));
}

import { type Layout, Slots, Word, slotOf } from "../core/layout";
import { Local, loadWord } from "./emit/state";
import { Table } from "./tables";
import * as w from "./wasm/code";

/** What translated code gives when it has set the program counter to where no region is open. */
export const NO_REGION = 0;

/** Jumps to the region that is open at the program counter, which may be known to be `address`. */
export function dispatch({ tables }: Layout, address?: number): w.Code {
  const entries = tables + Table.Entries;
  const jump = (entry: w.Value, key: w.Value) =>
    w.when(w.unequal(w.load32(entry, entries), key), w.returnWith(NO_REGION)) +
    w.tailCall(w.load32(entry, entries + 4));
  if (address !== undefined) return jump(8 * slotOf(address | 0), ~address);
  const pc = w.getLocal(Local.Temporary);
  const entry = w.shiftLeft(w.and(pc, 2 * (Slots.Count - 1)), 2);
  return w.setLocal(Local.Temporary, loadWord(Word.Pc)) + jump(entry, w.not(pc));
}

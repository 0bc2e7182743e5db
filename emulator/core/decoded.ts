/** Makes instructions ready for the interpreter. */
import { decode } from "../isa/decode";
import { type Mnemonic, definitionOf } from "../isa/table";
import { ACCESS_HANDLERS } from "./execute/access";
import { CAPABILITY_HANDLERS } from "./execute/capability";
import { KINDS, type WHOLLY_COMMON, rightNeeded } from "./execute/common";
import { INTEGER_HANDLERS } from "./execute/integer";
import { JUMP_HANDLERS } from "./execute/jumps";
import { SYSTEM_HANDLERS } from "./execute/system";
import { Slot, Slots, slotOf } from "./layout";
import { type Handler, Kind, type Operation } from "./operation";

const HANDLERS: Partial<Record<Mnemonic, Handler>> = {
  ...INTEGER_HANDLERS,
  ...CAPABILITY_HANDLERS,
  ...JUMP_HANDLERS,
  ...ACCESS_HANDLERS,
  ...SYSTEM_HANDLERS,
} satisfies Record<Exclude<Mnemonic, keyof typeof WHOLLY_COMMON>, Handler>;

function prepare(word: number): Operation {
  const { mnemonic, rd, rs1, rs2, immediate, csr, length } = decode(word);
  const kind = KINDS[mnemonic] ?? Kind.Other;
  return {
    word,
    kind,
    rd: rd || Slot.Sink,
    rs1,
    rs2,
    immediate,
    length,
    size: definitionOf(mnemonic).size ?? 0,
    needs: rightNeeded(kind),
    csr,
    execute: HANDLERS[mnemonic] ?? HANDLERS.illegal!,
  };
}

/** Filling a table for every slot takes longer than a run in which the interpreter does little. */
const FIRST_SIZE = 1 << 10;
const MISSES_TO_GROW = 2 * FIRST_SIZE;
const ILLEGAL = prepare(0);

/**
 * By `slotOf`, wrapped round to its length. Each is checked against the word just fetched, so code
 * that changes needs no invalidation, and all machines can share the cache.
 */
export const OPERATIONS = new Array<Operation>(FIRST_SIZE).fill(ILLEGAL);
let misses = 0;

/** Prepares the instruction at `pc`, and keeps it in `OPERATIONS`. */
export function prepareAt(pc: number, word: number): Operation {
  if (++misses === MISSES_TO_GROW) {
    OPERATIONS.length = Slots.Count;
    OPERATIONS.fill(ILLEGAL, FIRST_SIZE);
  }
  return (OPERATIONS[slotOf(pc) & (OPERATIONS.length - 1)] = prepare(word));
}

/** One operation of each kind that `calculate` does. */
export const SAMPLE_CALCULATIONS = (
  ["add", "sub", "and", "or", "xor", "sll", "srl", "sra", "slt", "sltu"] as const
).map((mnemonic) => prepare(definitionOf(mnemonic).match));

/**
 * The few instructions that make up most of any program. A call through a table costs more than one
 * of these does, so the interpreter's loop calls them directly, and they work on the bare words.
 * Those that give a boolean do nothing, and give false, unless they meet their common case.
 */
import { GLOBAL_FIELD } from "../../capability/encoding";
import { Permission } from "../../capability/types";
import type { Mnemonic } from "../../isa/table";
import { Bias, Field, Right, Shift, Stride } from "../layout";
import type { Memory } from "../memory";
import { Kind, type Operation } from "../operation";

/** An instruction has either a second register or an immediate, so their sum serves for both. */
// prettier-ignore
export const WHOLLY_COMMON = {
  add: Kind.Add, addi: Kind.Add, lui: Kind.Add, cgetaddr: Kind.Add,
  sub: Kind.Subtract, csub: Kind.Subtract,
  and: Kind.And, andi: Kind.And,
  or: Kind.Or, ori: Kind.Or,
  xor: Kind.Xor, xori: Kind.Xor,
  sll: Kind.ShiftLeft, slli: Kind.ShiftLeft,
  srl: Kind.ShiftRight, srli: Kind.ShiftRight,
  sra: Kind.ShiftRightSigned, srai: Kind.ShiftRightSigned,
  slt: Kind.SetLess, slti: Kind.SetLess,
  sltu: Kind.SetBelow, sltiu: Kind.SetBelow,
  beq: Kind.BranchEqual, bne: Kind.BranchUnequal,
  blt: Kind.BranchLess, bge: Kind.BranchNotLess,
  bltu: Kind.BranchBelow, bgeu: Kind.BranchNotBelow,
} satisfies Partial<Record<Mnemonic, Kind>>;

// prettier-ignore
export const KINDS: Partial<Record<Mnemonic, Kind>> = {
  ...WHOLLY_COMMON,
  clbu: Kind.Load, clhu: Kind.Load, clw: Kind.Load, clc: Kind.LoadCapability,
  csb: Kind.Store, csh: Kind.Store, csw: Kind.Store, csc: Kind.StoreCapability,
  cmove: Kind.Copy, csetaddr: Kind.SetAddress,
  cincoffset: Kind.Increment, cincoffsetimm: Kind.Increment, auicgp: Kind.Increment,
};

export function calculate(words: Int32Array, op: Operation): void {
  const a = words[op.rs1 << Stride.Shift]!;
  const b = (words[op.rs2 << Stride.Shift]! + op.immediate) | 0;
  const rd = op.rd << Stride.Shift;
  let value;
  // prettier-ignore
  switch (op.kind) {
    case Kind.Add: value = (a + b) | 0; break;
    case Kind.Subtract: value = (a - b) | 0; break;
    case Kind.And: value = a & b; break;
    case Kind.Or: value = a | b; break;
    case Kind.Xor: value = a ^ b; break;
    case Kind.ShiftLeft: value = a << b; break;
    case Kind.ShiftRight: value = (a >>> b) | 0; break;
    case Kind.ShiftRightSigned: value = a >> b; break;
    case Kind.SetLess: value = a < b ? 1 : 0; break;
    default: value = (a ^ Bias.Unsigned) < (b ^ Bias.Unsigned) ? 1 : 0;
  }
  words[rd] = value;
  words[rd | Field.Metadata] = 0;
  words[rd | Field.Rights] = 0;
}

export function isTaken(words: Int32Array, { kind, rs1, rs2 }: Operation): boolean {
  const bias = kind >= Kind.BranchBelow ? Bias.Unsigned : 0;
  const a = words[rs1 << Stride.Shift]! ^ bias;
  const b = words[rs2 << Stride.Shift]! ^ bias;
  // Each odd kind is the opposite of the one before it.
  return (kind <= Kind.BranchUnequal ? a === b : a < b) === ((kind & 1) === 0);
}

/** `cmove`, or a change of address that stays within the bounds. */
export function move(words: Int32Array, op: Operation): boolean {
  const source = op.rs1 << Stride.Shift;
  const from = op.kind === Kind.SetAddress ? 0 : words[source]!;
  const address = (from + words[op.rs2 << Stride.Shift]! + op.immediate) | 0;
  const rights = words[source | Field.Rights]!;
  const base = words[source | Field.Base]!;
  const top = words[source | Field.Top]!;
  const inBounds = ((address - base) ^ Bias.Unsigned) <= ((top - base) ^ Bias.Unsigned);
  if (op.kind !== Kind.Copy && !(rights & Right.Modifiable && inBounds)) return false;
  const rd = op.rd << Stride.Shift;
  words[rd] = address;
  words[rd | Field.Metadata] = words[source | Field.Metadata]!;
  words[rd | Field.Rights] = rights;
  words[rd | Field.Base] = base;
  words[rd | Field.Top] = top;
  return true;
}

/** The offset of an allowed, aligned access to a plain granule of the first region; else negative. */
export function locate(words: Int32Array, memory: Memory, op: Operation): number {
  const source = op.rs1 << Stride.Shift;
  const address = (words[source]! + op.immediate) | 0;
  const offset = (address - memory.firstStart) | 0;
  const allowed =
    (words[source | Field.Rights]! & op.needs) !== 0 &&
    (address ^ Bias.Unsigned) >= (words[source | Field.Base]! ^ Bias.Unsigned) &&
    ((address + op.size - 1) ^ Bias.Unsigned) < (words[source | Field.Top]! ^ Bias.Unsigned);
  if (!allowed || offset < 0 || offset >= memory.firstSize || offset & (op.size - 1)) return -1;
  return memory.flags[offset >> Shift.Granule] === 0 ? offset : -1;
}

/** The right that `locate` asks of an access. */
export function rightNeeded(kind: Kind): number {
  if (kind === Kind.LoadCapability) return Right.FaithfulLoad;
  if (kind === Kind.StoreCapability) return Right.CapabilityStore;
  return kind === Kind.Load ? Permission.Load : Permission.Store;
}

export function load(words: Int32Array, memory: Memory, op: Operation, offset: number): void {
  const rd = op.rd << Stride.Shift;
  words[rd] = (memory.words[offset >> 2]! >> (offset << 3)) & (-1 >>> (-op.size << 3));
  words[rd | Field.Metadata] = 0;
  words[rd | Field.Rights] = 0;
}

export function loadCapability(
  words: Int32Array,
  memory: Memory,
  op: Operation,
  offset: number,
): boolean {
  const rd = op.rd << Stride.Shift;
  const index = offset >> 2;
  const metadata = memory.words[index | 1]!;
  const rights = memory.rights[offset >> Shift.Granule]!;
  if (rights !== 0) {
    const base = memory.bounds[index]!;
    if (memory.isRevoked(base)) return false;
    words[rd | Field.Base] = base;
    words[rd | Field.Top] = memory.bounds[index | 1]!;
  }
  words[rd] = memory.words[index]!;
  words[rd | Field.Metadata] = metadata;
  words[rd | Field.Rights] = rights;
  return true;
}

export function store(words: Int32Array, memory: Memory, op: Operation, offset: number): void {
  const authority = op.rs1 << Stride.Shift;
  const source = op.rs2 << Stride.Shift;
  const index = offset >> 2;
  let rights = 0;
  if (op.kind === Kind.StoreCapability) {
    const metadata = words[source | Field.Metadata]!;
    memory.words[index] = words[source]!;
    memory.words[index | 1] = metadata;
    const mayStay =
      metadata & GLOBAL_FIELD || words[authority | Field.Rights]! & Permission.StoreLocal;
    if (mayStay && words[source | Field.Rights] !== 0) {
      rights = words[source | Field.Rights]!;
      memory.bounds[index] = words[source | Field.Base]!;
      memory.bounds[index | 1] = words[source | Field.Top]!;
    }
  } else {
    const mask = (-1 >>> (-op.size << 3)) << (offset << 3);
    memory.words[index] =
      (memory.words[index]! & ~mask) | ((words[source]! << (offset << 3)) & mask);
  }
  memory.rights[offset >> Shift.Granule] = rights;
  memory.dirty[offset >> Shift.Page] = 1;
}

/** A derivation that clears a tag is rare, and is mostly left to the interpreter. */
import type { AddressRange } from "../../../support/range";
import {
  ALL_PERMISSIONS,
  BOUNDS_FIELDS,
  EXPONENT_MASK,
  EXPONENT_SHIFT,
  GLOBAL_FIELD,
  LARGEST_SMALL_EXPONENT,
  MANTISSA_BITS,
  MANTISSA_MASK,
  OTYPE_FIELD,
  OTYPE_MASK,
  OTYPE_SHIFT,
  TOP_SHIFT,
} from "../../capability/encoding";
import { Permission } from "../../capability/types";
import { Right, Slot } from "../../core/layout";
import type { Instruction } from "../../isa/instruction";
import { Table } from "../tables";
import * as w from "../wasm/code";
import type { Value } from "../wasm/code";
import type { Emitter, Translate } from "./emitter";
import { objectType, permissions, rightsOf, typeOffset, withPermissionCode } from "./metadata";
import { checkWindow, reachedThrough } from "./window";

const MODIFIABLE = Right.Tagged | Right.Modifiable;
const SATURATED = -1;

/** `csetaddr`. `distance` is how far the address moves, where that is a constant. */
function move(emitter: Emitter, rd: number, source: number, to: Value, distance?: number): void {
  const { registers } = emitter;
  if (registers.fact(source).integer) return registers.setInteger(rd, to);
  const address = emitter.keep(to);
  if (!emitter.guessRegular()) {
    const rights = w.select(keepsTag(emitter, source, address), registers.rights(source), 0);
    return registers.derive(rd, source, { address, rights });
  }
  if (source !== (Slot.Pcc as number)) emitter.require(source, Right.Modifiable);
  const { rights, alignment } = registers.fact(source);
  const window = checkMove(emitter, rd, source, address, distance);
  const bits = distance === undefined ? 1 : alignment | distance;
  registers.derive(rd, source, { address }, { rights, alignment: bits & -bits, window });
}

/** Goes on only if the new address is in bounds, and gives the window that `rd` then has. */
function checkMove(
  emitter: Emitter,
  rd: number,
  source: number,
  address: Value,
  distance: number | undefined,
): AddressRange | undefined {
  const { registers } = emitter;
  const { window } = registers.fact(source);
  if (window && distance !== undefined && distance >= window.start && distance <= window.end) {
    return rd === source
      ? { start: window.start - distance, end: window.end - distance }
      : undefined;
  }
  const reached = reachedThrough(emitter, emitter.ahead.slice(1), rd);
  if (reached) {
    // The check that the coming accesses need anyway can cover the address too.
    const widened = { start: Math.min(reached.start, 0), end: Math.max(reached.end, 0) };
    checkWindow(emitter, rd, source, address, widened);
    return widened;
  }
  emitter.exitIf(w.below(address, registers.base(source)), w.above(address, registers.top(source)));
  return undefined;
}

function keepsTag(emitter: Emitter, source: number, address: Value): Value {
  const { registers } = emitter;
  const base = registers.base(source);
  const exponent = emitter.keep(
    w.and(w.shiftRight(registers.metadata(source), EXPONENT_SHIFT), EXPONENT_MASK),
  );
  const near = w.notAbove(w.shiftRight(w.subtract(address, base), exponent), MANTISSA_MASK);
  const representable = w.or(
    w.equal(exponent, EXPONENT_MASK),
    w.and(w.notBelow(address, base), near),
  );
  return w.select(representable, w.and(registers.rights(source), Right.Modifiable), 0);
}

const moveByImmediate: Translate = (emitter, { rd, rs1, immediate }) =>
  move(emitter, rd, rs1, w.add(emitter.registers.address(rs1), immediate), immediate);

const unitMask = (exponent: Value) => w.add(w.shiftLeft(1, exponent), -1);

/** As `exponentFor`; it leaves the lengths of 8 MiB and more to the interpreter. */
function exponentFor(emitter: Emitter, base: Value, length: Value): Value {
  if (typeof length === "number" && length <= MANTISSA_MASK) return 0;
  const least = emitter.keep(w.subtract(32, w.leadingZeros(w.shiftRight(length, MANTISSA_BITS))));
  const mask = emitter.keep(unitMask(least));
  const units = w.shiftRight(w.add(w.add(w.and(base, mask), length), mask), least);
  const exponent = emitter.keep(w.add(least, w.above(units, MANTISSA_MASK)));
  emitter.exitIf(w.above(exponent, LARGEST_SMALL_EXPONENT));
  return exponent;
}

function setBounds(emitter: Emitter, { mnemonic, rd, rs1 }: Instruction, length: Value): void {
  const { registers } = emitter;
  emitter.require(rs1, Right.Modifiable);
  const address = registers.address(rs1);
  const exponent = exponentFor(emitter, address, length);
  const mask = exponent === 0 ? 0 : emitter.keep(unitMask(exponent));
  const end = emitter.keep(w.add(address, length));
  const top = mask === 0 ? end : emitter.keep(w.and(w.add(end, mask), w.not(mask)));
  const base = mask === 0 ? address : w.and(address, w.not(mask));
  emitter.exitIf(
    w.below(address, registers.base(rs1)),
    w.above(end, registers.top(rs1)),
    w.below(top, address),
  );
  if (mnemonic === "csetboundsexact") emitter.exitIf(w.and(w.or(address, length), mask));
  const mantissa = (bound: Value) => w.and(w.shiftRight(bound, exponent), MANTISSA_MASK);
  const fields = w.or(
    w.or(mantissa(address), w.shiftLeft(mantissa(top), TOP_SHIFT)),
    w.shiftLeft(exponent, EXPONENT_SHIFT),
  );
  const metadata = w.or(w.and(registers.metadata(rs1), ~BOUNDS_FIELDS), fields);
  const bounds = w.wide.or(w.wide.unsigned(base), w.wide.shiftLeft(w.wide.unsigned(top), 32));
  const { rights, alignment } = registers.fact(rs1);
  registers.derive(rd, rs1, { metadata, bounds }, { rights, alignment });
}

const setBoundsByRegister: Translate = (emitter, instruction) =>
  setBounds(emitter, instruction, emitter.registers.address(instruction.rs2));

/** Reads a bound of a tagged register or of an integer, whose bounds are empty. */
function bound(emitter: Emitter, slot: number, which: "base" | "top"): Value {
  const { registers } = emitter;
  if (registers.fact(slot).rights) return registers[which](slot);
  const empty = w.and(registers.address(slot), ~MANTISSA_MASK);
  return w.select(registers.rights(slot), registers[which](slot), empty);
}

/** Goes on only if `bound` is right for the register. */
function requireBounds(emitter: Emitter, slot: number): void {
  const { registers } = emitter;
  if (registers.fact(slot).rights) return;
  emitter.exitIf(w.select(registers.rights(slot), 0, registers.metadata(slot)));
}

/** Goes on only if the key has the permission, and the type within its bounds. */
function requireKey(emitter: Emitter, key: number, permission: number, type: Value): void {
  emitter.require(key, permission);
  const { registers } = emitter;
  emitter.exitIf(w.below(type, registers.base(key)), w.notBelow(type, registers.top(key)));
}

/** An instruction that gives an integer. */
const giving =
  (formula: (emitter: Emitter, rs1: number, rs2: number) => Value): Translate =>
  (emitter, { rd, rs1, rs2 }) =>
    emitter.registers.setInteger(rd, formula(emitter, rs1, rs2));

const givingBound = (which: "base" | "top") =>
  giving((emitter, rs1) => {
    requireBounds(emitter, rs1);
    return bound(emitter, rs1, which);
  });

export const CAPABILITY_TRANSLATIONS = {
  cgetperm: giving((emitter, rs1) => permissions(emitter, emitter.registers.metadata(rs1))),
  cgettype: giving((emitter, rs1) => objectType(emitter.keep(emitter.registers.metadata(rs1)))),
  cgettag: giving(({ registers }, rs1) => w.unequal(registers.rights(rs1), 0)),
  cgetaddr: giving(({ registers }, rs1) => registers.address(rs1)),
  cgethigh: giving(({ registers }, rs1) => registers.metadata(rs1)),
  csub: giving(({ registers }, rs1, rs2) =>
    w.subtract(registers.address(rs1), registers.address(rs2)),
  ),
  cgetbase: givingBound("base"),
  cgettop: givingBound("top"),

  cgetlen: giving((emitter, rs1) => {
    requireBounds(emitter, rs1);
    const top = emitter.keep(bound(emitter, rs1, "top"));
    emitter.exitIf(w.equal(top, SATURATED));
    return w.subtract(top, bound(emitter, rs1, "base"));
  }),

  cram: giving((emitter, rs1) =>
    w.shiftLeft(-1, exponentFor(emitter, 0, emitter.registers.address(rs1))),
  ),

  crrl: giving((emitter, rs1) => {
    const length = emitter.registers.address(rs1);
    const mask = emitter.keep(unitMask(exponentFor(emitter, 0, length)));
    return w.and(w.add(length, mask), w.not(mask));
  }),

  cseqx: giving(({ registers }, a, b) => {
    const parts = (["address", "metadata", "rights"] as const).map((part) =>
      w.xor(registers[part](a), registers[part](b)),
    );
    return w.isZero(parts.reduce(w.or));
  }),

  ctestsubset: giving((emitter, outer, inner) => {
    const { registers } = emitter;
    requireBounds(emitter, outer);
    requireBounds(emitter, inner);
    const innerTop = emitter.keep(bound(emitter, inner, "top"));
    emitter.exitIf(w.equal(innerTop, SATURATED));
    const held = (slot: number) => permissions(emitter, registers.metadata(slot));
    return [
      w.equal(w.isZero(registers.rights(outer)), w.isZero(registers.rights(inner))),
      w.notBelow(bound(emitter, inner, "base"), bound(emitter, outer, "base")),
      w.notAbove(innerTop, bound(emitter, outer, "top")),
      w.isZero(w.and(held(inner), w.not(held(outer)))),
    ].reduce(w.and);
  }),

  cmove: ({ registers }, { rd, rs1 }) => registers.copy(rd, rs1),
  ccleartag: ({ registers }, { rd, rs1 }) => registers.derive(rd, rs1, { rights: 0 }),
  csethigh: ({ registers }, { rd, rs1, rs2 }) =>
    registers.derive(rd, rs1, { metadata: registers.address(rs2), rights: 0 }),

  auipcc: (emitter, { rd, immediate }) =>
    move(emitter, rd, Slot.Pcc, (emitter.node.address + immediate) | 0),
  auicgp: moveByImmediate,
  cincoffsetimm: moveByImmediate,
  cincoffset: (emitter, { rd, rs1, rs2 }) =>
    move(emitter, rd, rs1, w.add(emitter.registers.address(rs1), emitter.registers.address(rs2))),
  csetaddr: (emitter, { rd, rs1, rs2 }) => move(emitter, rd, rs1, emitter.registers.address(rs2)),

  csetbounds: setBoundsByRegister,
  csetboundsexact: setBoundsByRegister,
  csetboundsimm: (emitter, instruction) => setBounds(emitter, instruction, instruction.immediate),

  candperm(emitter, { rd, rs1, rs2 }) {
    const { registers } = emitter;
    const mask = registers.address(rs2);
    const old = emitter.keep(registers.metadata(rs1));
    const code = w.load8(w.and(permissions(emitter, old), mask), emitter.table(Table.Codes));
    const metadata = emitter.keep(withPermissionCode(old, code));
    const keepsSeal = w.isZero(w.and(w.not(mask), ALL_PERMISSIONS & ~Permission.Global));
    const tag = w.and(registers.rights(rs1), w.select(keepsSeal, Right.Tagged, Right.Modifiable));
    registers.derive(rd, rs1, { metadata, rights: w.select(tag, rightsOf(emitter, metadata), 0) });
  },

  cseal(emitter, { rd, rs1, rs2 }) {
    const { registers } = emitter;
    const type = registers.address(rs2);
    emitter.require(rs1, Right.Modifiable);
    requireKey(emitter, rs2, Permission.Seal, type);
    const stored = emitter.keep(w.subtract(type, typeOffset(registers.metadata(rs1))));
    emitter.exitIf(w.notBelow(w.add(stored, -1), OTYPE_MASK));
    const metadata = w.or(registers.metadata(rs1), w.shiftLeft(stored, OTYPE_SHIFT));
    registers.derive(rd, rs1, { metadata, rights: Right.Tagged }, { rights: Right.Tagged });
  },

  cunseal(emitter, { rd, rs1, rs2 }) {
    const { registers } = emitter;
    const sealed = emitter.keep(registers.metadata(rs1));
    emitter.exitIf(w.unequal(registers.rights(rs1), Right.Tagged));
    requireKey(emitter, rs2, Permission.Unseal, emitter.keep(objectType(sealed)));
    const kept = w.and(w.or(registers.metadata(rs2), ~GLOBAL_FIELD), ~OTYPE_FIELD);
    const metadata = emitter.keep(w.and(sealed, kept));
    registers.derive(
      rd,
      rs1,
      { metadata, rights: rightsOf(emitter, metadata) },
      { rights: MODIFIABLE },
    );
  },
} satisfies Record<string, Translate>;

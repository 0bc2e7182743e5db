/** Loads that succeed and touch plain RAM. All others are left to the interpreter. */
import { OTYPE_SHIFT } from "../../capability/encoding";
import { SEALING_PERMISSIONS } from "../../capability/operations";
import { Permission } from "../../capability/types";
import { FAITHFUL_LOAD } from "../../core/execute/access";
import { Flag, Shift } from "../../core/layout";
import { ATTENUATING, KIND_BITS, Table } from "../tables";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import type { Emitter, Translate } from "./emitter";
import { permissions, rightsOf, withPermissionCode } from "./metadata";
import { Local } from "./state";
import { locate } from "./window";

const { LoadStoreCapability } = Permission;
const WORD_SIZE = 4;
const BYTES_PER_BITMAP_BYTE = 64;

const loading =
  (load: typeof w.load32): Translate =>
  (emitter, instruction) => {
    const place = locate(emitter, [instruction])[0]!;
    const { flags, ram } = emitter.layout;
    if (emitter.core.watchpoints.watchesReads) {
      emitter.exitIf(w.and(w.load8(place.granule, flags + place.granules), Flag.WatchedForReads));
    }
    emitter.registers.setInteger(instruction.rd, load(place.window, ram + place.distance));
  };

/**
 * A word whose lowest bit is set if the address `distance` into revocable memory is revoked. An
 * address beyond that memory gets some other bit.
 */
function revocationBit({ core, layout }: Emitter, distance: Value): Value {
  const { size, bitmap } = core.memory.revocable;
  const bytes = 2 ** Math.ceil(Math.log2(Math.max(size / BYTES_PER_BITMAP_BYTE, WORD_SIZE)));
  const index = w.and(w.shiftRight(distance, Math.log2(BYTES_PER_BITMAP_BYTE)), bytes - WORD_SIZE);
  return w.shiftRight(w.load32(index, layout.ram + bitmap), w.shiftRight(distance, Shift.Granule));
}

function attenuated(emitter: Emitter, metadata: Value, authority: Value): Code {
  const row = w.shiftLeft(w.and(authority, ATTENUATING), KIND_BITS);
  const index = w.or(row, w.shiftRight(metadata, OTYPE_SHIFT));
  return withPermissionCode(metadata, w.load8(index, emitter.table(Table.Attenuated)));
}

const loadCapability: Translate = (emitter, instruction) => {
  const { registers, layout, core } = emitter;
  const { rd, rs1 } = instruction;
  const regular = emitter.guessRegular();
  const place = locate(emitter, [instruction], regular ? FAITHFUL_LOAD : 0)[0]!;
  const { window, distance } = place;
  const flags = emitter.keep(w.load8(place.granule, layout.flags + place.granules));
  if (core.watchpoints.watchesReads) emitter.exitIf(w.and(flags, Flag.WatchedForReads));
  emitter.emit(w.setLocal(Local.Wide, w.load64(window, layout.bounds + distance)));
  const bounds = w.getLocal(Local.Wide);
  const { start, size } = core.memory.revocable;
  const base = emitter.keep(w.subtract(w.wide.word(bounds, 0), start));
  const revoked = size > 0 ? revocationBit(emitter, base) : 0;
  let tag = w.and(flags, Flag.Tag);
  let metadata = emitter.keep(w.load32(window, layout.ram + distance + WORD_SIZE));
  if (regular) {
    emitter.exitIf(w.and(revoked, tag));
  } else {
    const authority = registers.rights(rs1);
    tag = w.select(w.and(authority, LoadStoreCapability), tag, 0);
    metadata = emitter.keep(w.select(tag, attenuated(emitter, metadata, authority), metadata));
    const seals = w.and(permissions(emitter, metadata), SEALING_PERMISSIONS);
    tag = w.select(seals, tag, w.and(tag, w.not(w.and(revoked, w.below(base, size)))));
  }
  const address = w.load32(window, layout.ram + distance);
  const rights = w.multiply(rightsOf(emitter, metadata), tag);
  registers.derive(rd, rd, { address, metadata, rights, bounds });
};

export const LOAD_TRANSLATIONS = {
  clb: loading(w.load8Signed),
  clbu: loading(w.load8),
  clh: loading(w.load16Signed),
  clhu: loading(w.load16),
  clw: loading(w.load32),
  clc: loadCapability,
} satisfies Record<string, Translate>;

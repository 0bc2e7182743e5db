/** Loads that succeed and touch plain RAM. All others are left to the interpreter. */
import { OTYPE_SHIFT } from "../../capability/encoding";
import { SEALING_PERMISSIONS } from "../../capability/operations";
import { Permission } from "../../capability/types";
import { FAITHFUL_LOAD } from "../../core/execute/access";
import { Flag, Shift } from "../../core/layout";
import { ATTENUATING, KIND_BITS, Table } from "../tables";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import type { Translate } from "./emitter";
import { permissions, rightsOf, withPermissionCode } from "./metadata";
import { Local } from "./state";
import { type Place, locate } from "./window";
import type { Template, Writer } from "./writer";

const { LoadStoreCapability } = Permission;
const WORD_SIZE = 4;
const BYTES_PER_BITMAP_BYTE = 64;

export const INTEGER_LOADS = {
  clb: w.load8Signed,
  clbu: w.load8,
  clh: w.load16Signed,
  clhu: w.load16,
  clw: w.load32,
};

export function loadInteger(writer: Writer, { mnemonic, rd }: Template, place: Place): void {
  const load = INTEGER_LOADS[mnemonic as keyof typeof INTEGER_LOADS];
  writer.registers.setInteger(rd, load(place.window, writer.layout.ram + place.distance));
}

export const flagsAt = ({ layout }: Writer, place: Place) =>
  w.load8(place.granule, layout.flags + place.granules);

/**
 * A word whose lowest bit is set if the address `distance` into revocable memory is revoked. An
 * address beyond that memory gets some other bit.
 */
function revocationBit({ core, layout }: Writer, distance: Value): Value {
  const { size, bitmap } = core.memory.revocable;
  const bytes = 2 ** Math.ceil(Math.log2(Math.max(size / BYTES_PER_BITMAP_BYTE, WORD_SIZE)));
  const index = w.and(w.shiftRight(distance, Math.log2(BYTES_PER_BITMAP_BYTE)), bytes - WORD_SIZE);
  return w.shiftRight(w.load32(index, layout.ram + bitmap), w.shiftRight(distance, Shift.Granule));
}

function attenuated(writer: Writer, metadata: Value, authority: Value): Code {
  const row = w.shiftLeft(w.and(authority, ATTENUATING), KIND_BITS);
  const index = w.or(row, w.shiftRight(metadata, OTYPE_SHIFT));
  return withPermissionCode(metadata, w.load8(index, writer.table(Table.Attenuated)));
}

/** Reads a granule, and gives the parts of `clc` that differ between its common case and the others. */
export function readCapability(writer: Writer, { rd, rs1 }: Template, place: Place, flags: Value) {
  const { registers, layout } = writer;
  const { window, distance } = place;
  writer.emit(w.setLocal(Local.Wide, w.load64(window, layout.bounds + distance)));
  const bounds = w.getLocal(Local.Wide);
  const { start, size } = writer.core.memory.revocable;
  const base = writer.keep(w.subtract(w.wide.word(bounds, 0), start));
  const revoked = size > 0 ? revocationBit(writer, base) : 0;
  const storedTag = w.and(flags, Flag.Tag);
  const stored = writer.keep(w.load32(window, layout.ram + distance + WORD_SIZE));
  const finish = (metadata: Value, tag: Value) => {
    const address = w.load32(window, layout.ram + distance);
    const rights = w.multiply(rightsOf(writer, metadata), tag);
    registers.derive(rd, rd, { address, metadata, rights, bounds });
  };
  return {
    mayBeRevoked: w.and(revoked, storedTag),
    finishAsStored: () => finish(stored, storedTag),
    finishAnyCase() {
      const authority = registers.rights(rs1);
      const tag = w.select(w.and(authority, LoadStoreCapability), storedTag, 0);
      const metadata = writer.keep(w.select(tag, attenuated(writer, stored, authority), stored));
      const seals = w.and(permissions(writer, metadata), SEALING_PERMISSIONS);
      finish(
        metadata,
        w.select(seals, tag, w.and(tag, w.not(w.and(revoked, w.below(base, size))))),
      );
    },
  };
}

const translateIntegerLoad: Translate = (emitter, instruction) => {
  const place = locate(emitter, [instruction])[0]!;
  if (emitter.core.watchpoints.watchesReads) {
    emitter.exitIf(w.and(flagsAt(emitter, place), Flag.WatchedForReads));
  }
  loadInteger(emitter, instruction, place);
};

const translateCapabilityLoad: Translate = (emitter, instruction) => {
  const regular = emitter.guessRegular();
  const place = locate(emitter, [instruction], regular ? FAITHFUL_LOAD : 0)[0]!;
  const flags = emitter.keep(flagsAt(emitter, place));
  if (emitter.core.watchpoints.watchesReads) emitter.exitIf(w.and(flags, Flag.WatchedForReads));
  const read = readCapability(emitter, instruction, place, flags);
  if (!regular) return read.finishAnyCase();
  emitter.exitIf(read.mayBeRevoked);
  read.finishAsStored();
};

export const LOAD_TRANSLATIONS = {
  ...Object.fromEntries(Object.keys(INTEGER_LOADS).map((name) => [name, translateIntegerLoad])),
  clc: translateCapabilityLoad,
} satisfies Record<string, Translate>;

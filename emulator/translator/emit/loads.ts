/** Loads that succeed and touch plain RAM. All others are left to the interpreter. */
import { OTYPE_SHIFT } from "../../capability/encoding";
import { SEALING_PERMISSIONS } from "../../capability/operations";
import { Permission } from "../../capability/types";
import { FAITHFUL_LOAD } from "../../core/registers";
import { Flag, Shift } from "../../core/layout";
import { ATTENUATING, KIND_BITS, Table } from "../tables";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import type { Emitter, Translate } from "./emitter";
import { permissions, rightsOf, withPermissionCode } from "./metadata";
import { Local } from "./state";
import { type Located, type Place, isNearWatchedRead, locate } from "./window";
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
  w.load16(place.granule, layout.flags + place.granules);

/** The revocation bit of an address. One beyond revocable memory gets some other bit. */
function revocationBit({ core, layout }: Writer, address: Value): Value {
  const { start, size, bitmap } = core.memory.revocable;
  if (size === 0) return 0;
  const bytes = 2 ** Math.ceil(Math.log2(Math.max(size / BYTES_PER_BITMAP_BYTE, WORD_SIZE)));
  // The mask takes off all of the start that is a multiple of the span.
  const distance = w.add(address, -((start >>> 0) % (bytes * BYTES_PER_BITMAP_BYTE)) | 0);
  const index = w.and(w.shiftRight(distance, Math.log2(BYTES_PER_BITMAP_BYTE)), bytes - WORD_SIZE);
  const word = w.load32(index, layout.ram + bitmap);
  return w.and(w.shiftRight(word, w.shiftRight(distance, Shift.Granule)), 1);
}

function attenuated(writer: Writer, metadata: Value, authority: Value): Code {
  const row = w.shiftLeft(w.and(authority, ATTENUATING), KIND_BITS);
  const index = w.or(row, w.shiftRight(metadata, OTYPE_SHIFT));
  return withPermissionCode(metadata, w.load8(index, writer.table(Table.Attenuated)));
}

/** Reads a granule, and gives the parts of `clc` that differ between its common case and the others. */
export function readCapability(writer: Writer, { rd, rs1 }: Template, place: Place) {
  const { registers, layout } = writer;
  const { window, distance } = place;
  writer.emit(w.setLocal(Local.Wide, w.load64(window, layout.bounds + distance)));
  const bounds = w.getLocal(Local.Wide);
  const base = w.wide.word(bounds, 0);
  const revoked = revocationBit(writer, base);
  const storedRights = w.load16(place.granule, layout.rights + place.granules);
  const stored = w.load32(window, layout.ram + distance + WORD_SIZE);
  const finish = (metadata: Value, rights: Value) => {
    const address = w.load32(window, layout.ram + distance);
    registers.derive(rd, rd, { address, metadata, rights, bounds });
  };
  return {
    /** The bounds of an untagged granule are stale, so this matters only if `isTagged`. */
    mayBeRevoked: revoked,
    isTagged: storedRights,
    finishAsStored: () => finish(stored, storedRights),
    finishAnyCase() {
      const { start, size } = writer.core.memory.revocable;
      const authority = registers.rights(rs1);
      const tag = writer.keep(w.select(w.and(authority, LoadStoreCapability), storedRights, 0));
      const metadata = writer.keep(w.select(tag, attenuated(writer, stored, authority), stored));
      const seals = w.and(permissions(writer, metadata), SEALING_PERMISSIONS);
      const loses = w.select(seals, 0, w.and(revoked, w.below(w.subtract(base, start), size)));
      finish(metadata, w.select(w.select(loses, 0, tag), rightsOf(writer, metadata), 0));
    },
  };
}

/** The loads through a window all ask whether it comes near, so V8 works that out once. */
function declineWatched(emitter: Emitter, place: Located): void {
  const isNear = isNearWatchedRead(emitter, place.window, place.length);
  if (!isNear || !emitter.readsNearWatches) return;
  const exit = emitter.exit();
  emitter.emit(w.when(isNear, w.when(w.and(flagsAt(emitter, place), Flag.WatchedForReads), exit)));
}

const translateIntegerLoad: Translate = (emitter, instruction) => {
  const place = locate(emitter, [instruction])[0]!;
  declineWatched(emitter, place);
  loadInteger(emitter, instruction, place);
};

const translateCapabilityLoad: Translate = (emitter, instruction) => {
  const regular = emitter.guessRegular();
  const place = locate(emitter, [instruction], regular ? FAITHFUL_LOAD : 0)[0]!;
  declineWatched(emitter, place);
  const read = readCapability(emitter, instruction, place);
  if (!regular) return read.finishAnyCase();
  emitter.emit(w.when(read.mayBeRevoked, w.when(read.isTagged, emitter.exit())));
  read.finishAsStored();
};

export const LOAD_TRANSLATIONS = {
  ...Object.fromEntries(Object.keys(INTEGER_LOADS).map((name) => [name, translateIntegerLoad])),
  clc: translateCapabilityLoad,
} satisfies Record<string, Translate>;

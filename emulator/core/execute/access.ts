/** Loads and stores. Each tries the common case first, and otherwise checks all in Sail's order. */
import { CheriCause, TrapCause } from "../../capability/causes";
import { GLOBAL_FIELD, permissionsOf } from "../../capability/encoding";
import { SEALING_PERMISSIONS, attenuate } from "../../capability/operations";
import { Permission } from "../../capability/types";
import type { Core } from "../core";
import { HIGH_WATER_MASK } from "../csrs";
import { Flag, Shift, Word } from "../layout";
import { NOT_RAM } from "../memory";
import { type Handler, type Operation, Outcome } from "../operation";

const GRANULE = 8;
const WORD = 4;
const { Load, Store, LoadStoreCapability, StoreLocal } = Permission;
/** The rights with which a capability is loaded just as it was stored. */
export const FAITHFUL_LOAD = LoadStoreCapability | Permission.LoadGlobal | Permission.LoadMutable;

const addressOf = (core: Core, op: Operation) => (core.x(op.rs1) + op.immediate) | 0;

/** The offset of an access that its authority allows and that lies in RAM, or else `NOT_RAM`. */
function locate(core: Core, op: Operation, size: number, rights: number): number {
  const { registers } = core;
  const address = addressOf(core, op);
  const allowed =
    (registers.rights(op.rs1) & rights) === rights && registers.covers(op.rs1, address, size);
  return allowed ? core.memory.locate(address, size) : NOT_RAM;
}

function locateLoad(core: Core, op: Operation, size: number): number {
  const offset = locate(core, op, size, Load);
  if (offset === NOT_RAM || !core.watchpoints.watchesReads) return offset;
  return core.memory.flags[offset >>> Shift.Granule]! & Flag.WatchedForReads ? NOT_RAM : offset;
}

/** Also does all of the store but writing the bytes, unless it gives `NOT_RAM`. */
function locateStore(core: Core, op: Operation, size: number, rights: number): number {
  const offset = locate(core, op, size, rights);
  const { flags, dirty } = core.memory;
  if (offset === NOT_RAM || offset & (size - 1)) return NOT_RAM;
  if (flags[offset >>> Shift.Granule]! & ~Flag.Tag) return NOT_RAM;
  flags[offset >>> Shift.Granule] = 0;
  dirty[offset >>> Shift.Page] = 1;
  lowerHighWaterMark(core, addressOf(core, op));
  return offset;
}

function lowerHighWaterMark({ words }: Core, address: number): void {
  if (address >>> 0 < words[Word.Mshwm]! >>> 0 && address >>> 0 >= words[Word.Mshwmb]! >>> 0) {
    words[Word.Mshwm] = address & HIGH_WATER_MASK;
  }
}

function violationOf(core: Core, op: Operation, size: number, rights: number): number | undefined {
  const { registers } = core;
  const missing = rights & ~registers.rights(op.rs1);
  if (!registers.isTagged(op.rs1)) return CheriCause.TagViolation;
  if (!registers.isModifiable(op.rs1)) return CheriCause.SealViolation;
  if (missing & Load) return CheriCause.PermitLoadViolation;
  if (missing & Store) return CheriCause.PermitStoreViolation;
  if (missing) return CheriCause.PermitStoreCapabilityViolation;
  return registers.covers(op.rs1, addressOf(core, op), size)
    ? undefined
    : CheriCause.BoundsViolation;
}

/** Why an access cannot go ahead, or `Outcome.Next` if it can. Only capabilities need alignment. */
function admit(core: Core, op: Operation, size: number, rights: number): Outcome {
  const violation = violationOf(core, op, size, rights);
  if (violation !== undefined) return core.raiseCheri(violation, op.rs1);
  const address = addressOf(core, op) >>> 0;
  const loads = rights === Load;
  if (size === GRANULE && address % GRANULE !== 0) {
    return core.raise(loads ? TrapCause.MisalignedLoad : TrapCause.MisalignedStore, address);
  }
  if (core.memory.locate(address, size) === NOT_RAM && !core.bus.find(address, size)) {
    return core.raise(loads ? TrapCause.LoadAccessFault : TrapCause.StoreAccessFault, address);
  }
  const watched = core.watchpoints.isHit(address, size, loads ? "read" : "write");
  return watched ? Outcome.Watched : Outcome.Next;
}

/** Up to a word from RAM or a device, unsigned. */
function read({ memory, bus }: Core, address: number, size: number): number | undefined {
  const offset = memory.locate(address, size);
  if (offset === NOT_RAM) return bus.read(address, size);
  let value = 0;
  for (let byte = 0; byte < size; byte++) value |= memory.bytes[offset + byte]! << (8 * byte);
  return value >>> 0;
}

function write(core: Core, address: number, size: number, word: number): boolean {
  const { memory, bus } = core;
  const value = (word << (32 - 8 * size)) >>> (32 - 8 * size);
  const offset = memory.locate(address, size);
  if (offset === NOT_RAM) return bus.write(address, size, value);
  const flags = memory.noteWrite(offset, size);
  for (let byte = 0; byte < size; byte++) memory.bytes[offset + byte] = value >>> (8 * byte);
  if (flags & Flag.UnderDevice) bus.write(address, size, value);
  return true;
}

function loadSlowly(core: Core, op: Operation, size: number, signed = false): Outcome {
  const refusal = admit(core, op, size, Load);
  if (refusal !== Outcome.Next) return refusal;
  const address = addressOf(core, op) >>> 0;
  const value = read(core, address, size);
  if (value === undefined) return core.raise(TrapCause.LoadAccessFault, address);
  core.result(op.rd, signed ? (value << (32 - 8 * size)) >> (32 - 8 * size) : value);
  return core.attend(op);
}

function storeSlowly(core: Core, op: Operation, size: number, rights: number = Store): Outcome {
  const refusal = admit(core, op, size, rights);
  if (refusal !== Outcome.Next) return refusal;
  const address = addressOf(core, op) >>> 0;
  const written =
    write(core, address, Math.min(size, WORD), core.x(op.rs2)) &&
    (size !== GRANULE || write(core, address + WORD, WORD, core.registers.metadata(op.rs2)));
  if (!written) return core.raise(TrapCause.StoreAccessFault, address);
  const offset = core.memory.locate(address, size);
  if (offset !== NOT_RAM) {
    lowerHighWaterMark(core, address);
    if (size === GRANULE && storesTag(core, op)) core.memory.setTag(offset);
  }
  return core.attend(op);
}

/** A local capability loses its tag when it is stored through one without store-local. */
function storesTag({ registers }: Core, { rs1, rs2 }: Operation): boolean {
  const global = (registers.metadata(rs2) & GLOBAL_FIELD) !== 0;
  return registers.isTagged(rs2) && (global || (registers.rights(rs1) & StoreLocal) !== 0);
}

/** Attenuates what it loads, and applies the load barrier. */
function loadCapability(core: Core, op: Operation, offset: number): Outcome {
  const { registers, memory } = core;
  const authority = registers.rights(op.rs1);
  const address = memory.view.getInt32(offset, true);
  let metadata = memory.view.getInt32(offset + WORD, true);
  let tag = memory.isTaggedAt(offset);
  if ((authority & FAITHFUL_LOAD) !== FAITHFUL_LOAD) {
    core.noteIrregular();
    tag &&= (authority & LoadStoreCapability) !== 0;
    if (tag) metadata = attenuate(metadata, authority);
  }
  const base = memory.bounds[offset >> 2]!;
  if (tag && (!memory.isRevoked(base) || permissionsOf(metadata) & SEALING_PERMISSIONS)) {
    registers.setTagged(op.rd, address, metadata, base, memory.bounds[(offset >> 2) + 1]!);
  } else {
    registers.setUntagged(op.rd, address, metadata);
  }
  return Outcome.Next;
}

function loadCapabilitySlowly(core: Core, op: Operation): Outcome {
  const refusal = admit(core, op, GRANULE, Load);
  if (refusal !== Outcome.Next) return refusal;
  const address = addressOf(core, op) >>> 0;
  const offset = core.memory.locate(address, GRANULE);
  if (offset !== NOT_RAM) return loadCapability(core, op, offset);
  const low = read(core, address, WORD);
  const high = low === undefined ? undefined : read(core, address + WORD, WORD);
  if (high === undefined) return core.raise(TrapCause.LoadAccessFault, address);
  core.registers.set(op.rd, low! | 0, high | 0, false);
  return core.attend(op);
}

export const ACCESS_HANDLERS = {
  clb(core, op) {
    const offset = locateLoad(core, op, 1);
    if (offset === NOT_RAM) return loadSlowly(core, op, 1, true);
    return core.result(op.rd, core.memory.view.getInt8(offset));
  },
  clbu(core, op) {
    const offset = locateLoad(core, op, 1);
    if (offset === NOT_RAM) return loadSlowly(core, op, 1);
    return core.result(op.rd, core.memory.view.getUint8(offset));
  },
  clh(core, op) {
    const offset = locateLoad(core, op, 2);
    if (offset === NOT_RAM) return loadSlowly(core, op, 2, true);
    return core.result(op.rd, core.memory.view.getInt16(offset, true));
  },
  clhu(core, op) {
    const offset = locateLoad(core, op, 2);
    if (offset === NOT_RAM) return loadSlowly(core, op, 2);
    return core.result(op.rd, core.memory.view.getUint16(offset, true));
  },
  clw(core, op) {
    const offset = locateLoad(core, op, WORD);
    if (offset === NOT_RAM) return loadSlowly(core, op, WORD);
    return core.result(op.rd, core.memory.view.getInt32(offset, true));
  },
  clc(core, op) {
    const offset = locateLoad(core, op, GRANULE);
    if (offset === NOT_RAM || offset & (GRANULE - 1)) return loadCapabilitySlowly(core, op);
    return loadCapability(core, op, offset);
  },
  csb(core, op) {
    const offset = locateStore(core, op, 1, Store);
    if (offset === NOT_RAM) return storeSlowly(core, op, 1);
    core.memory.view.setInt8(offset, core.x(op.rs2));
    return Outcome.Next;
  },
  csh(core, op) {
    const offset = locateStore(core, op, 2, Store);
    if (offset === NOT_RAM) return storeSlowly(core, op, 2);
    core.memory.view.setInt16(offset, core.x(op.rs2), true);
    return Outcome.Next;
  },
  csw(core, op) {
    const offset = locateStore(core, op, WORD, Store);
    if (offset === NOT_RAM) return storeSlowly(core, op, WORD);
    core.memory.view.setInt32(offset, core.x(op.rs2), true);
    return Outcome.Next;
  },
  csc(core, op) {
    const { registers, memory } = core;
    const rights = registers.isTagged(op.rs2) ? Store | LoadStoreCapability : Store;
    const offset = locateStore(core, op, GRANULE, rights);
    if (offset === NOT_RAM) return storeSlowly(core, op, GRANULE, rights);
    memory.view.setInt32(offset, registers.address(op.rs2), true);
    memory.view.setInt32(offset + WORD, registers.metadata(op.rs2), true);
    if (!storesTag(core, op)) return Outcome.Next;
    memory.flags[offset >>> Shift.Granule] = Flag.Tag;
    memory.bounds[offset >> 2] = registers.base(op.rs2);
    memory.bounds[(offset >> 2) + 1] = registers.top(op.rs2);
    return Outcome.Next;
  },
} satisfies Record<string, Handler>;

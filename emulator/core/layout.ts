/**
 * All state that both engines touch lies in one buffer, which is also the memory of the translated
 * code. The constants are enums because the bundler inlines those.
 */

/** The 32-bit words of a register's record. */
export enum Field {
  Address = 0,
  Metadata = 2,
  /** `Right` bits; 0 when untagged. It follows `Metadata`, so that one store can clear both. */
  Rights = 3,
  /** The decoded bounds, which mean nothing when untagged. The top saturates at 2^32 - 1. */
  Base = 4,
  Top = 5,
  Stride = 8,
}

/** `Field.Stride` as a shift, which unlike a product V8 need not check for overflow. */
export enum Stride {
  Shift = 3,
}

/** Below these lie the `Permission` bits that the register can use: none if it is sealed. */
export enum Right {
  Tagged = 1 << 12,
  /** Tagged and unsealed. */
  Modifiable = 1 << 13,
  /** These stand for the sets of permissions in `COMBINED_RIGHTS`, since one bit is quicker to test. */
  FaithfulLoad = 1 << 14,
  CapabilityStore = 1 << 15,
}

/** The records that follow those of `c0` to `c15`. */
export enum Slot {
  Pcc = 16,
  Mtcc,
  Mtdc,
  Mscratchc,
  Mepcc,
  /** Takes what is written to `c0`. */
  Sink,
}

/** The indices of single words. */
export enum Word {
  Pc = Slot.Pcc * Field.Stride + Field.Address,
  /** `MarkWatch`'s floor, and the value of `mshwmb` for which it holds. */
  MarkFloor = (Slot.Sink + 1) * Field.Stride,
  MarkBase,
  /** How many steps may still run before the machine must look around. */
  Budget,
  Mstatus,
  Mie,
  Mip,
  Mcause,
  Mtval,
  Mscratch,
  Mshwm,
  Mshwmb,
  Tselect,
  Count,
}

/** What is special about an 8-byte granule of RAM. A store is quick when none is set. */
export enum Flag {
  Translated = 1,
  WatchedForReads = 2,
  WatchedForWrites = 4,
  UnderDevice = 8,
}

export enum Shift {
  Granule = 3,
  Page = 12,
}

/** Flipping the top bits makes a signed comparison an unsigned one, without leaving small integers. */
export enum Bias {
  Unsigned = -0x80000000,
}

/** Tables that are indexed by an instruction's address have this many slots, and wrap around. */
export enum Slots {
  Count = 1 << 17,
}

/** Pass a signed address: one unsigned caller would have V8 compile this for floats everywhere. */
export const slotOf = (address: number) => (address >> 1) & (Slots.Count - 1);

export const PAGE_SIZE = 1 << Shift.Page;

/** Where the parts of the buffer start, in bytes. */
export interface Layout {
  /** A byte for each slot: `Core.irregular`. */
  readonly hints: number;
  /** Room for the translator's own tables. */
  readonly tables: number;
  readonly dirty: number;
  /** For each granule of RAM, 16 bits of `Flag`: as many as of rights, so that one index serves both. */
  readonly flags: number;
  /** For each granule, its `Field.Rights`, which are also its tag; so a load need not decode. */
  readonly rights: number;
  /** For each tagged granule, its decoded base and top. */
  readonly bounds: number;
  readonly ram: number;
  readonly ramSize: number;
  readonly size: number;
}

export const roundUpToPage = (size: number) => Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;

/** Keeps what is known of one granule out of the same set of the host's cache. */
const SKEW = PAGE_SIZE / 2;

export function planLayout(ramSize: number, tablesSize: number): Layout {
  const hints = PAGE_SIZE;
  const tables = hints + Slots.Count;
  const dirty = tables + roundUpToPage(tablesSize);
  const flags = dirty + roundUpToPage(ramSize >>> Shift.Page);
  const perGranule = roundUpToPage((ramSize >>> Shift.Granule) * Uint16Array.BYTES_PER_ELEMENT);
  const rights = flags + perGranule + SKEW;
  const ram = rights + perGranule + SKEW;
  const bounds = ram + ramSize + SKEW;
  return { hints, tables, dirty, flags, rights, ram, bounds, ramSize, size: bounds + ramSize };
}

import { type AddressRange, overlaps } from "../../support/range";
import type { Breakpoints } from "../core/breakpoints";
import { Flag, type Layout, Slots, slotOf } from "../core/layout";
import type { Memory } from "../core/memory";
import type { Exit } from "./emit/emitter";
import { Table } from "./tables";
import type { FunctionBody, Runtime } from "./wasm/runtime";

/** A piece of translated code with one way in. */
export interface Region {
  readonly number: number;
  readonly entry: number;
  /** The bytes that it was translated from, in order. They all lie in one region of RAM. */
  readonly spans: readonly AddressRange[];
  readonly extent: AddressRange;
  readonly exits: readonly Exit[];
}

/** Keeps the regions, and the table through which translated code finds those that may run. */
export class Regions {
  /** By number. */
  private readonly all: (Region | undefined)[] = [];
  private readonly byEntry = new Map<number, Region>();
  /** Regions wait here to be compiled together. */
  private readonly uncompiled = new Map<Region, FunctionBody>();
  private readonly entries: Int32Array;
  private nextNumber = 0;

  constructor(
    private readonly memory: Memory,
    private readonly runtime: Runtime,
    layout: Layout,
    private readonly onClosed: (entry: number) => void,
  ) {
    this.entries = new Int32Array(
      memory.bytes.buffer,
      layout.tables + Table.Entries,
      2 * Slots.Count,
    );
  }

  numbered(number: number): Region {
    return this.all[number]!;
  }

  /** Whether translated code would enter a region at `address`, which must be even and signed. */
  private isOpenAt(address: number): boolean {
    return this.entries[2 * slotOf(address)] === ~address;
  }

  /** Whether a region starts at `entry` that is clear of the breakpoints, open or not. */
  has(entry: number, breakpoints: Breakpoints): boolean {
    const region = this.byEntry.get(entry);
    return region !== undefined && !holdsAny(region, breakpoints);
  }

  /** A number for a new region. When the runtime is full, everything starts afresh. */
  takeNumber(): number {
    if (!this.runtime.hasRoomFor(this.nextNumber)) {
      this.dropAll();
      this.runtime.reset();
      this.nextNumber = 0;
    }
    return this.nextNumber++;
  }

  /** The region stays closed until `openAt`. */
  add(region: Region, body: FunctionBody): void {
    const old = this.byEntry.get(region.entry);
    if (old) this.drop(old);
    this.all[region.number] = region;
    this.byEntry.set(region.entry, region);
    this.uncompiled.set(region, body);
    this.mark(region, true);
  }

  /** Opens a region that is new, or has lost its slot to another, and all that wait with it. */
  openAt(entry: number, breakpoints: Breakpoints): void {
    const batch = [...this.uncompiled.keys()];
    const functions = batch.length > 0 ? this.runtime.compile([...this.uncompiled.values()]) : [];
    this.uncompiled.clear();
    batch.forEach((region, index) => {
      this.runtime.install(region.number, functions[index]!);
      if (!holdsAny(region, breakpoints)) this.open(region);
    });
    this.open(this.byEntry.get(entry)!);
  }

  drop(region: Region): void {
    this.close(region);
    this.all[region.number] = undefined;
    this.byEntry.delete(region.entry);
    this.uncompiled.delete(region);
    this.mark(region, false);
    const granules = { start: region.extent.start - 8, end: region.extent.end + 8 };
    for (const other of this.byEntry.values()) {
      if (overlaps(other.extent, granules)) this.mark(other, true);
    }
  }

  /** The regions that were translated from any of these bytes of RAM. */
  madeFrom(offset: number, length: number): Region[] {
    return [...this.byEntry.values()].filter(({ extent, spans }) => {
      const start = extent.start + offset - this.memory.locate(extent.start, 1);
      const changed = { start, end: start + length };
      return overlaps(extent, changed) && spans.some((span) => overlaps(span, changed));
    });
  }

  dropAll(): void {
    for (const region of this.byEntry.values()) {
      this.close(region);
      this.mark(region, false);
    }
    this.all.length = 0;
    this.byEntry.clear();
    this.uncompiled.clear();
  }

  /** Closes the regions that hold a breakpoint, and opens the others. No code is thrown away. */
  avoid(breakpoints: Breakpoints): void {
    for (const region of this.byEntry.values()) {
      if (holdsAny(region, breakpoints)) this.close(region);
      else if (!this.uncompiled.has(region)) this.open(region);
    }
  }

  private open({ entry, number }: Region): void {
    this.entries[2 * slotOf(entry | 0)] = ~entry;
    this.entries[2 * slotOf(entry | 0) + 1] = number;
  }

  private close({ entry }: Region): void {
    if (!this.isOpenAt(entry | 0)) return;
    this.entries[2 * slotOf(entry | 0)] = 0;
    this.onClosed(entry);
  }

  private mark({ spans }: Region, translated: boolean): void {
    for (const span of spans) this.memory.mark(span, Flag.Translated, translated);
  }
}

function holdsAny({ extent, spans }: Region, breakpoints: Breakpoints): boolean {
  return breakpoints.overlaps(extent) && spans.some((span) => breakpoints.overlaps(span));
}

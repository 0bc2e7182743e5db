import type { AddressRange } from "../../support/range";
import { CAPABILITY_SIZE } from "../capability/types";
import type { MemoryAccess, Watchpoint } from "../target";
import { Flag } from "./layout";
import type { Memory } from "./memory";

const FLAGS = {
  read: Flag.WatchedForReads,
  write: Flag.WatchedForWrites,
  access: Flag.WatchedForReads | Flag.WatchedForWrites,
};

/** Watched granules are flagged, which sends accesses to them down the slow path that asks here. */
export class Watchpoints {
  /**
   * The offsets in RAM that hold all that has been watched for reads. Translated loads look at the
   * flags only there. It is replaced when it grows, and never shrinks.
   */
  readSpan: AddressRange | undefined;
  /** Set for the one instruction that goes on from a watchpoint. */
  suspended = false;
  /** Replaced, by `set` alone, whenever it changes. */
  list: readonly Watchpoint[] = [];

  constructor(private readonly memory: Memory) {}

  set(list: readonly Watchpoint[]): void {
    const same = (a: Watchpoint, b: Watchpoint | undefined) =>
      a.start === b?.start && a.end === b.end && a.on === b.on;
    if (list.length === this.list.length && list.every((a, index) => same(a, this.list[index]))) {
      return;
    }
    this.mark(false);
    this.list = list;
    this.mark(true);
    for (const watched of list) if (watched.on !== "write") this.widenReadSpan(watched);
  }

  isHit(address: number, size: number, direction: MemoryAccess["direction"]): boolean {
    if (this.suspended || this.list.length === 0) return false;
    for (const { start, end, on } of this.list) {
      const overlaps = address < end && start < address + size;
      if (overlaps && (on === direction || on === "access")) return true;
    }
    return false;
  }

  private widenReadSpan(watched: AddressRange): void {
    for (const piece of this.memory.piecesOf(watched)) {
      const { start = Infinity, end = 0 } = this.readSpan ?? {};
      const limit = piece.offset + piece.end - piece.start;
      if (piece.offset >= start && limit <= end) continue;
      this.readSpan = { start: Math.min(start, piece.offset), end: Math.max(end, limit) };
    }
  }

  /** A load looks at the flags of its first byte only, so the marks start a little early. */
  private mark(set: boolean): void {
    for (const { start, end, on } of this.list) {
      const early = on === "write" ? 0 : CAPABILITY_SIZE / 2 - 1;
      this.memory.mark({ start: start - early, end }, FLAGS[on], set);
    }
  }
}

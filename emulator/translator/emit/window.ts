/** Checks an access, together with those after it that go through the same register. */
import { type AddressRange } from "../../../support/range";
import { CAPABILITY_SIZE, Permission } from "../../capability/types";
import { Shift } from "../../core/layout";
import type { Region } from "../../core/memory";
import type { Instruction } from "../../isa/instruction";
import { definitionOf } from "../../isa/table";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import type { Emitter } from "./emitter";
import { Local } from "./state";

/** An offset in RAM and its granule, each as a value plus a constant. */
export interface Place {
  readonly window: Code;
  readonly distance: number;
  readonly granule: Code;
  readonly granules: number;
}

const stores = ({ mnemonic }: Instruction) => definitionOf(mnemonic).operands[1] === "storeOffset";

/** The distances that the rest of the block reaches through a register before changing it. */
function reachedThrough(emitter: Emitter, register: number): AddressRange {
  let start = Infinity;
  let end = -Infinity;
  for (const { instruction } of emitter.ahead) {
    const { size } = definitionOf(instruction.mnemonic);
    if (size !== undefined && instruction.rs1 === register) {
      start = Math.min(start, instruction.immediate);
      end = Math.max(end, instruction.immediate + size);
    }
    if (instruction.rd === register) break;
  }
  return { start, end };
}

/** Sets `local` to the offset of `length` bytes at `address`, or exits. */
function findInRam(
  regions: readonly Region[],
  address: Value,
  length: number,
  local: number,
  exit: Code,
): Code {
  const [region, ...others] = regions;
  if (!region) return exit;
  const offset = w.getLocal(local);
  const room = region.end - region.start - length;
  const elsewhere = findInRam(others, address, length, local, exit);
  if (room < 0) return elsewhere;
  const outside = w.setLocal(local, w.subtract(address, region.start)) + w.above(offset, room);
  if (region.offset === 0) return w.when(outside, elsewhere);
  return w.either(outside, elsewhere, w.setLocal(local, w.add(offset, region.offset)));
}

function openWindow(emitter: Emitter, register: number): AddressRange {
  const { registers } = emitter;
  const window = reachedThrough(emitter, register);
  const length = window.end - window.start;
  const first = emitter.keep(w.add(registers.address(register), window.start));
  const { regions } = emitter.core.memory;
  emitter.emit(findInRam(regions, first, length, Local.Window + register, emitter.exit()));
  // The last byte is in RAM, so its address has not wrapped.
  const last = w.add(first, length - 1);
  emitter.exitIf(
    w.below(first, registers.base(register)),
    w.notBelow(last, registers.top(register)),
  );
  registers.learn(register, { window });
  return window;
}

function requireAlignment(emitter: Emitter, { rs1, immediate }: Instruction, size: number): void {
  const { registers } = emitter;
  const even = immediate % size === 0;
  if (even && registers.fact(rs1).alignment >= size) return;
  emitter.exitIf(w.and(w.add(registers.address(rs1), even ? 0 : immediate), size - 1));
  if (even) registers.learn(rs1, { alignment: size });
}

/** Goes on only if the access is allowed, has these further rights, and lies in RAM. */
export function locate(emitter: Emitter, instruction: Instruction, rights = 0): Place {
  const { registers } = emitter;
  const { mnemonic, rs1, immediate } = instruction;
  const size = definitionOf(mnemonic).size!;
  emitter.require(rs1, rights | (stores(instruction) ? Permission.Store : Permission.Load));
  let { window } = registers.fact(rs1);
  if (!window || immediate < window.start || immediate + size > window.end) {
    window = openWindow(emitter, rs1);
  }
  // An aligned store lies in one granule.
  if (stores(instruction) || size === CAPABILITY_SIZE) requireAlignment(emitter, instruction, size);
  const local = w.getLocal(Local.Window + rs1);
  const distance = immediate - window.start;
  const granule = w.shiftRight(w.add(local, distance % CAPABILITY_SIZE), Shift.Granule);
  return { window: local, distance, granule, granules: distance >> Shift.Granule };
}

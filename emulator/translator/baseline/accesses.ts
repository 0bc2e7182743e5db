/** The baseline's loads, stores and moves. They leave the hints by which regions guess. */
import { CAPABILITY_SIZE, Permission } from "../../capability/types";
import { HIGH_WATER_MASK } from "../../core/csrs";
import { Flag, Right, Word } from "../../core/layout";
import { CAPABILITY_STORE } from "../../core/registers";
import { flagsAt, loadInteger, readCapability } from "../emit/loads";
import { moveAnywhere } from "../emit/moves";
import { loadWord, storeWord } from "../emit/state";
import { hindersStore, markDirty, write } from "../emit/stores";
import { type Place, findInRam, placeAt, sizeOf } from "../emit/window";
import type { Template } from "../emit/writer";
import * as w from "../wasm/code";
import type { Value } from "../wasm/code";
import { isOutlet, post } from "./outbox";
import { Own, type StepWriter } from "./step-writer";

/** Goes on only if the access is allowed and aligned, and gives its address. */
function permit(writer: StepWriter, access: Template, rights: number): Value {
  const { registers } = writer;
  const { rs1, immediate } = access;
  const size = sizeOf(access);
  const address = writer.keep(w.add(registers.address(rs1), immediate));
  writer.require(rs1, rights);
  if (size > 1) writer.exitIf(w.and(address, size - 1));
  writer.exitIf(
    w.below(address, registers.base(rs1)),
    w.notBelow(w.add(address, size - 1), registers.top(rs1)),
  );
  return address;
}

/** Goes on only if the access is in RAM. */
function locate(writer: StepWriter, access: Template, address: Value): Place {
  const size = sizeOf(access);
  writer.emit(findInRam(writer.core.memory.regions, address, size, Own.Offset, writer.exit()));
  return placeAt(w.getLocal(Own.Offset), 0, size === CAPABILITY_SIZE);
}

export function load(writer: StepWriter, instruction: Template): void {
  const place = locate(writer, instruction, permit(writer, instruction, Permission.Load));
  writer.exitIf(w.and(flagsAt(writer, place), Flag.WatchedForReads));
  loadInteger(writer, instruction, place);
}

export function loadCapability(writer: StepWriter, instruction: Template): void {
  const place = locate(writer, instruction, permit(writer, instruction, Permission.Load));
  writer.exitIf(w.and(flagsAt(writer, place), Flag.WatchedForReads));
  const read = readCapability(writer, instruction, place);
  const weakens = w.and(w.not(writer.registers.rights(instruction.rs1)), Right.FaithfulLoad);
  const irregular = () => {
    writer.noteIrregular();
    read.finishAnyCase();
  };
  writer.choose(
    w.or(weakens, w.select(read.isTagged, read.mayBeRevoked, 0)),
    irregular,
    read.finishAsStored,
  );
}

export function store(writer: StepWriter, instruction: Template): void {
  const wide = sizeOf(instruction) === CAPABILITY_SIZE;
  const address = permit(writer, instruction, wide ? CAPABILITY_STORE : Permission.Store);
  const toRam = () => storeInRam(writer, instruction, address);
  if (instruction.mnemonic !== "csw") return toRam();
  const toOutlet = () => post(writer, writer.registers.address(instruction.rs2));
  writer.choose(isOutlet(writer, address), toOutlet, toRam);
}

function storeInRam(writer: StepWriter, instruction: Template, address: Value): void {
  const place = locate(writer, instruction, address);
  writer.exitIf(hindersStore(flagsAt(writer, place)));
  writer.choose(w.below(address, loadWord(Word.Mshwm)), () => {
    writer.noteIrregular();
    const lower = storeWord(Word.Mshwm, w.and(address, HIGH_WATER_MASK));
    writer.emit(w.when(w.notBelow(address, loadWord(Word.Mshwmb)), lower));
  });
  writer.emit(markDirty(writer, [place]) + write(writer, instruction, place));
}

export function move(writer: StepWriter, rd: number, source: number, to: Value): void {
  const { registers } = writer;
  const address = writer.keep(to);
  const irregular = [
    w.isZero(w.and(registers.rights(source), Right.Modifiable)),
    w.below(address, registers.base(source)),
    w.above(address, registers.top(source)),
  ].reduce(w.or);
  const anywhere = () => {
    writer.noteIrregular();
    moveAnywhere(writer, rd, source, address);
  };
  writer.choose(irregular, anywhere, () => registers.derive(rd, source, { address }));
}

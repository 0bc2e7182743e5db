import { readFileSync } from "node:fs";
import { sailBoard } from "../../../emulator/boards/sail";
import { type EngineName, Machine } from "../../../emulator/machine";
import { Elf } from "../../symbols/elf/elf";
import { Symbols } from "../../symbols/symbols";

export interface LoadOptions {
  readonly program: string;
  readonly board?: string;
  readonly engine?: EngineName;
  readonly sentries?: "auto" | "current" | "legacy";
  /** Where a relative path starts. */
  readonly cwd?: string;
}

export interface Firmware {
  /** At reset, with the image in its memory. */
  readonly machine: Machine;
  readonly symbols: Symbols;
  /** Sentences for the user, such as which board was chosen. */
  readonly notices: readonly string[];
}

export function loadFirmware({ program, engine }: LoadOptions): Firmware {
  const elf = new Elf(readFileSync(program));
  const machine = new Machine(sailBoard({ tohost: elf.symbols.value("tohost") }), { engine });
  for (const segment of elf.segments) machine.load(segment.physicalAddress, segment.bytes);
  machine.start(elf.entry);
  return { machine, symbols: new Symbols(elf), notices: [] };
}

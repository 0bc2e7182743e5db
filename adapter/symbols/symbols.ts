import type { Elf } from "./elf/elf";
import { SymbolTable } from "./elf/symbol-table";

/** All that an image says about itself. Without an ELF file, every answer is empty. */
export class Symbols {
  constructor(readonly elf?: Elf) {}

  get table(): SymbolTable {
    return this.elf?.symbols ?? NO_SYMBOLS;
  }
}

const NO_SYMBOLS = new SymbolTable([]);

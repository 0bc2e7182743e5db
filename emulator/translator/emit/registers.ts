import { REGISTER_COUNT } from "../../capability/registers";
import { countTrailingZeros } from "../../core/execute/bits";
import { Field } from "../../core/layout";
import { type Code, type Value, getLocal, i32, setLocal, wide } from "../wasm/code";
import { AT_ENTRY, type Fact, UNKNOWN } from "./facts";
import { Local, loadField, loadPair, storeField, storePair } from "./state";

/** The parts of a capability that differ from those of its source. */
export interface Changes {
  readonly address?: Value;
  readonly metadata?: Value;
  readonly rights?: Value;
  /** The base and the top, as one i64. */
  readonly bounds?: Code;
}

const INTEGER: Fact = { ...UNKNOWN, loaded: true, integer: true };

const clearRest = (slot: number) => storePair(slot, Field.Metadata, wide.constant(0));

/**
 * The registers as translated code sees them. Memory holds their values whenever the code can
 * leave, so an exit needs no code to write them back. Addresses are also kept in locals.
 */
export class RegisterFile {
  facts = [...AT_ENTRY];
  /** A bit set of the integers whose records still hold the rest of a capability. */
  uncleared = 0;
  /** A bit set of the registers whose address has yet to be stored. */
  private unstored = 0;

  constructor(private readonly emit: (code: Code) => void) {}

  /** Nothing is known of the special registers, or of an `Operand`. */
  fact(slot: number): Fact {
    return this.facts[slot] ?? UNKNOWN;
  }

  learn(register: number, more: Partial<Fact>): void {
    if (register !== 0) this.facts[register] = { ...this.fact(register), ...more };
  }

  address(slot: number): Value {
    if (slot === 0) return 0;
    if (slot >= REGISTER_COUNT) return loadField(slot, Field.Address);
    if (!this.fact(slot).loaded) {
      this.emit(setLocal(Local.Address + slot, loadField(slot, Field.Address)));
      this.learn(slot, { loaded: true });
    }
    return getLocal(Local.Address + slot);
  }

  metadata(slot: number): Value {
    return this.fact(slot).integer ? 0 : loadField(slot, Field.Metadata);
  }

  rights(slot: number): Value {
    return this.fact(slot).integer ? 0 : loadField(slot, Field.Rights);
  }

  base(slot: number): Code {
    return loadField(slot, Field.Base);
  }

  top(slot: number): Code {
    return loadField(slot, Field.Top);
  }

  bounds(slot: number): Code {
    return loadPair(slot, Field.Base);
  }

  setInteger(register: number, value: Value): void {
    if (register === 0) return;
    if (register >= REGISTER_COUNT) {
      return this.emit(storeField(register, Field.Address, value) + clearRest(register));
    }
    this.emit(setLocal(Local.Address + register, value));
    this.unstored |= 1 << register;
    if (!this.fact(register).integer) this.uncleared |= 1 << register;
    this.facts[register] = INTEGER;
  }

  /** Gives `slot` the capability in `source`, with changes that may read any register. */
  derive(slot: number, source: number, changes: Changes, known: Partial<Fact> = {}): void {
    if (slot === 0) return;
    const address = changes.address ?? this.address(source);
    const copies = slot !== source || this.fact(slot).integer;
    const metadata = changes.metadata ?? (copies ? this.metadata(source) : undefined);
    const rights = changes.rights ?? (copies ? this.rights(source) : undefined);
    const bounds = changes.bounds ?? (copies && rights !== 0 ? this.bounds(source) : undefined);
    // Each store nests in the one before, so all values are on the stack before any is stored.
    let code =
      slot < REGISTER_COUNT
        ? setLocal(Local.Address + slot, address)
        : storeField(slot, Field.Address, address);
    if (metadata !== undefined) code = storeField(slot, Field.Metadata, i32(metadata) + code);
    if (rights !== undefined) code = storeField(slot, Field.Rights, i32(rights) + code);
    if (bounds !== undefined) code = storePair(slot, Field.Base, bounds + code);
    this.emit(code);
    if (slot >= REGISTER_COUNT) return;
    if (slot !== source || changes.address !== undefined) this.unstored |= 1 << slot;
    this.uncleared &= ~(1 << slot);
    this.facts[slot] = { ...UNKNOWN, loaded: true, ...known };
  }

  copy(slot: number, source: number): void {
    const { integer, rights, alignment, link } = this.fact(source);
    if (integer && slot < REGISTER_COUNT) this.setInteger(slot, this.address(source));
    else if (slot !== source) this.derive(slot, source, {}, { rights, alignment, link });
  }

  /** Putting these stores off spares those of values that are soon overwritten. */
  storeAddresses(): void {
    for (; this.unstored; this.unstored &= this.unstored - 1) {
      const register = countTrailingZeros(this.unstored);
      this.emit(storeField(register, Field.Address, getLocal(Local.Address + register)));
    }
  }

  /** Brings memory wholly up to date. */
  flush(): void {
    this.storeAddresses();
    for (; this.uncleared; this.uncleared &= this.uncleared - 1) {
      this.emit(clearRest(countTrailingZeros(this.uncleared)));
    }
  }
}

import { REGISTER_COUNT } from "../../capability/registers";
import { countTrailingZeros } from "../../core/execute/bits";
import { Field } from "../../core/layout";
import { type Loan, NO_ARREARS } from "../arrears";
import { type Code, type Value, getLocal, i32, setLocal, wide } from "../wasm/code";
import { AT_ENTRY, type Fact, UNKNOWN } from "./facts";
import { Local, isOperand, loadField, loadPair, storeField, storePair } from "./state";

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

/** Each store nests in the one before, so all values are on the stack before `inner` runs or any is stored. */
function storeRest(slot: number, { metadata, rights, bounds }: Changes, inner: Code): Code {
  let code = inner;
  if (metadata !== undefined) code = storeField(slot, Field.Metadata, i32(metadata) + code);
  if (rights !== undefined) code = storeField(slot, Field.Rights, i32(rights) + code);
  return bounds === undefined ? code : storePair(slot, Field.Base, bounds + code);
}

function repay(inner: Code, { register, source }: Loan): Code {
  const metadata = loadField(source, Field.Metadata);
  const rights = loadField(source, Field.Rights);
  return storeRest(register, { metadata, rights, bounds: loadPair(source, Field.Base) }, inner);
}

/**
 * The registers as translated code sees them. Whenever the code can leave, memory holds their values
 * but for the `arrears`, so an exit needs no code to write them back. Addresses are also kept in locals.
 */
export class RegisterFile {
  facts = [...AT_ENTRY];
  arrears = NO_ARREARS;
  /** A bit set of the registers whose address has yet to be stored. */
  private unstored = 0;

  constructor(private readonly emit: (code: Code) => void) {}

  /** Nothing is known of an `Operand`, or of any special register but PCC. */
  fact(slot: number): Fact {
    return slot < this.facts.length ? this.facts[slot]! : UNKNOWN;
  }

  learn(slot: number, more: Partial<Fact>): void {
    if (slot !== 0 && slot < this.facts.length) this.facts[slot] = { ...this.fact(slot), ...more };
  }

  /** All the registers that share a record have the same rights. */
  learnRights(slot: number, rights: number): void {
    const record = this.recordOf(slot);
    const teach = (other: number) =>
      this.learn(other, { rights: this.fact(other).rights | rights });
    if (this.recordOf(record) === record && !this.fact(record).integer) teach(record);
    for (const { register, source } of this.arrears.loans) if (source === record) teach(register);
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
    return this.fact(slot).integer ? 0 : loadField(this.recordOf(slot), Field.Metadata);
  }

  rights(slot: number): Value {
    return this.fact(slot).integer ? 0 : loadField(this.recordOf(slot), Field.Rights);
  }

  base(slot: number): Code {
    return loadField(this.recordOf(slot), Field.Base);
  }

  top(slot: number): Code {
    return loadField(this.recordOf(slot), Field.Top);
  }

  bounds(slot: number): Code {
    return loadPair(this.recordOf(slot), Field.Base);
  }

  setInteger(register: number, value: Value): void {
    if (register === 0) return;
    if (register >= REGISTER_COUNT) {
      return this.emit(storeField(register, Field.Address, value) + clearRest(register));
    }
    this.emit(setLocal(Local.Address + register, value));
    this.unstored |= 1 << register;
    if (!this.fact(register).integer) {
      const uncleared = this.arrears.uncleared | (1 << register);
      this.arrears = { uncleared, loans: this.loansBut(register) };
    }
    this.facts[register] = INTEGER;
  }

  /** Gives `slot` the capability in `source`, with changes that may read any register. */
  derive(slot: number, source: number, changes: Changes, known: Partial<Fact> = {}): void {
    if (slot === 0) return;
    const address = changes.address ?? this.address(source);
    if (slot >= REGISTER_COUNT) {
      this.overwrite(slot, source, changes, storeField(slot, Field.Address, address));
      return this.learn(slot, UNKNOWN);
    }
    const setAddress = setLocal(Local.Address + slot, address);
    const keepsRest = (changes.metadata ?? changes.rights ?? changes.bounds) === undefined;
    if (keepsRest && !isOperand(source) && !this.fact(source).integer) {
      this.emit(setAddress);
      this.lend(slot, this.recordOf(source));
    } else {
      this.overwrite(slot, source, changes, setAddress);
    }
    if (slot !== source || changes.address !== undefined) this.unstored |= 1 << slot;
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
    const { uncleared, loans } = this.arrears;
    this.emit(loans.reduce(repay, ""));
    for (let rest = uncleared; rest; rest &= rest - 1)
      this.emit(clearRest(countTrailingZeros(rest)));
    this.arrears = NO_ARREARS;
  }

  /** The slot whose record holds all of a register but its address. */
  private recordOf(slot: number): number {
    const { loans } = this.arrears;
    for (let index = 0; index < loans.length; index++) {
      if (loans[index]!.register === slot) return loans[index]!.source;
    }
    return slot;
  }

  private loansBut(slot: number): readonly Loan[] {
    const { loans } = this.arrears;
    return this.recordOf(slot) === slot ? loans : loans.filter(({ register }) => register !== slot);
  }

  private lend(register: number, source: number): void {
    const others = this.loansBut(register);
    const loans = register === source ? others : [...others, { register, source }];
    this.arrears = { uncleared: this.arrears.uncleared & ~(1 << register), loans };
  }

  /** Writes a record, and with it those of the registers that have borrowed from what is overwritten. */
  private overwrite(slot: number, source: number, changes: Changes, setAddress: Code): void {
    const copies = this.recordOf(source) !== slot || this.fact(source).integer;
    const metadata = changes.metadata ?? (copies ? this.metadata(source) : undefined);
    const rights = changes.rights ?? (copies ? this.rights(source) : undefined);
    const bounds = changes.bounds ?? (copies && rights !== 0 ? this.bounds(source) : undefined);
    let code = storeRest(slot, { metadata, rights, bounds }, setAddress);
    let loans = this.loansBut(slot);
    const overwritten = [slot];
    for (let index = 0; index < overwritten.length && loans.length > 0; index++) {
      const due = loans.filter((loan) => loan.source === overwritten[index]);
      code = due.reduce(repay, code);
      loans = loans.filter((loan) => !due.includes(loan));
      overwritten.push(...due.map(({ register }) => register));
    }
    this.emit(code);
    const cleared = slot < REGISTER_COUNT ? 1 << slot : 0;
    this.arrears = { uncleared: this.arrears.uncleared & ~cleared, loans };
  }
}

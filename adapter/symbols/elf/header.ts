import { UserError } from "../../../support/errors";

export const ElfType = { Relocatable: 1, Executable: 2, Shared: 3, Core: 4 } as const;
export const MACHINE_RISCV = 243;

/** What an ELF file of any class says that it is. */
export interface ElfIdentity {
  readonly bits: 32 | 64;
  readonly littleEndian: boolean;
  /** One of `ElfType`. */
  readonly type: number;
  readonly machine: number;
  /** `e_flags`, whose meaning depends on the machine. */
  readonly flags: number;
}

/** Offsets in the header of a 32-bit file. */
export const HeaderField = {
  class: 4,
  byteOrder: 5,
  type: 16,
  machine: 18,
  segmentTable: 28,
  sectionTable: 32,
  flags: 36,
  segmentCount: 44,
  sectionCount: 48,
  sectionNames: 50,
} as const;

const HEADER_SIZE = 52;
const FLAGS_OF_64_BIT_FILE = 48;
const CLASS_64 = 2;
const BIG_ENDIAN = 2;
const MAGIC = [0x7f, 0x45, 0x4c, 0x46];

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

export function truncated(name: string, needed: number, size: number): UserError {
  return new UserError(
    `${name} is truncated (it has ${size} bytes and needs at least ${needed}); build or copy it again.`,
  );
}

/** `name` is the file's name in errors. */
export function readElfIdentity(bytes: Uint8Array, name: string): ElfIdentity {
  if (!isElf(bytes)) throw new UserError(`${name} is not an ELF file; give the linked firmware.`);
  if (bytes.length < HEADER_SIZE) throw truncated(name, HEADER_SIZE, bytes.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const bits = bytes[HeaderField.class] === CLASS_64 ? 64 : 32;
  const littleEndian = bytes[HeaderField.byteOrder] !== BIG_ENDIAN;
  return {
    bits,
    littleEndian,
    type: view.getUint16(HeaderField.type, littleEndian),
    machine: view.getUint16(HeaderField.machine, littleEndian),
    flags: view.getUint32(bits === 64 ? FLAGS_OF_64_BIT_FILE : HeaderField.flags, littleEndian),
  };
}

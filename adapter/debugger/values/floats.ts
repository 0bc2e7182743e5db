import { littleEndian } from "../../symbols/dwarf/expression";
import { Unavailable } from "./parts";

const SINGLE_SIZE = 4;
const DOUBLE_SIZE = 8;
const MAX_SINGLE_DIGITS = 9;

/** The widths of exponent and fraction in IEEE 754's half and quadruple formats, by size. */
const OTHER_FORMATS: Record<number, readonly [number, number] | undefined> = {
  2: [5, 10],
  16: [15, 112],
};

/** A `long double` is rounded to a `double`. */
export function decodeFloat(bytes: Uint8Array): number {
  const buffer = Buffer.from(bytes);
  if (bytes.length === SINGLE_SIZE) return buffer.readFloatLE();
  if (bytes.length === DOUBLE_SIZE) return buffer.readDoubleLE();
  const format = OTHER_FORMATS[bytes.length];
  if (!format) throw unknownFormat();
  const [exponentBits, fractionBits] = format;
  const bits = littleEndian(bytes);
  const sign = bits >> BigInt(exponentBits + fractionBits) ? -1 : 1;
  const exponent = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  const fraction = Number(BigInt.asUintN(fractionBits, bits)) / 2 ** fractionBits;
  const bias = 2 ** (exponentBits - 1) - 1;
  if (exponent === 2 * bias + 1) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 1 + fraction : fraction) * 2 ** (Math.max(exponent, 1) - bias);
}

export function encodeFloat(value: number, size: number): Uint8Array {
  const buffer = Buffer.alloc(size);
  if (size === SINGLE_SIZE) buffer.writeFloatLE(value);
  else if (size === DOUBLE_SIZE) buffer.writeDoubleLE(value);
  else throw unknownFormat();
  return buffer;
}

/** The shortest digits that read back as the same value. */
export function formatFloat(value: number, size: number): string {
  if (Number.isNaN(value)) return "nan";
  if (!Number.isFinite(value)) return value < 0 ? "-inf" : "inf";
  if (Object.is(value, -0)) return "-0";
  for (let digits = 1; size <= SINGLE_SIZE && digits <= MAX_SINGLE_DIGITS; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(value);
}

const unknownFormat = () => new Unavailable("in an unsupported floating-point format");

/** The operations on words that JavaScript has no operator for. */

const HALF_MASK = 0xffff;

/** The high word of an unsigned product, from 16-bit halves so that nothing is rounded. */
export function multiplyHigh(a: number, b: number): number {
  const low = ((a & HALF_MASK) * (b & HALF_MASK)) >>> 16;
  const first = (a >>> 16) * (b & HALF_MASK) + low;
  const second = (a & HALF_MASK) * (b >>> 16) + (first & HALF_MASK);
  return ((a >>> 16) * (b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}

export function rotateRight(value: number, amount: number): number {
  return (value >>> amount) | (value << -amount);
}

export function countTrailingZeros(value: number): number {
  return 32 - Math.clz32(~value & (value - 1));
}

export function countOnes(value: number): number {
  let count = 0;
  for (let rest = value; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Exchanges the bits in `mask` with those `distance` above them. */
function exchange(value: number, mask: number, distance: number): number {
  const difference = (value ^ (value >>> distance)) & mask;
  return value ^ difference ^ (difference << distance);
}

export function reverseBytes(value: number): number {
  return rotateRight(exchange(value, 0x00ff00ff, 8), 16);
}

export function reverseBitsInBytes(value: number): number {
  return exchange(exchange(exchange(value, 0x55555555, 1), 0x33333333, 2), 0x0f0f0f0f, 4);
}

/** Interleaves the low half, in the even bits, with the high half. */
export function zip(value: number): number {
  const nibbles = exchange(exchange(value, 0x0000ff00, 8), 0x00f000f0, 4);
  return exchange(exchange(nibbles, 0x0c0c0c0c, 2), 0x22222222, 1);
}

export function unzip(value: number): number {
  const nibbles = exchange(exchange(value, 0x22222222, 1), 0x0c0c0c0c, 2);
  return exchange(exchange(nibbles, 0x00f000f0, 4), 0x0000ff00, 8);
}

/** Fills each byte that is not zero. */
export function combineBytes(value: number): number {
  const highBits = (((value & 0x7f7f7f7f) + 0x7f7f7f7f) | value) & 0x80808080;
  return Math.imul(highBits >>> 7, 0xff);
}

/** The 32 bits from bit `from` upwards of the carry-less product. */
export function carrylessProduct(a: number, b: number, from: number): number {
  let product = 0;
  for (let bit = 0; bit < 32; bit++) {
    if (((b >>> bit) & 1) === 0 || from - bit >= 32) continue;
    product ^= bit >= from ? a << (bit - from) : a >>> (from - bit);
  }
  return product;
}

/** Replaces each `width`-bit index by that element of `table`, or by zero. */
export function permute(table: number, indices: number, width: number): number {
  const mask = (1 << width) - 1;
  let result = 0;
  for (let position = 0; position < 32; position += width) {
    const from = ((indices >>> position) & mask) * width;
    if (from < 32) result |= ((table >>> from) & mask) << position;
  }
  return result;
}

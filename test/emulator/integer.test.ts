import assert from "node:assert/strict";
import fc from "fast-check";
import { MEMORY_ROOT, NULL_CAPABILITY, fromInteger } from "../../emulator/capability";
import { seeded } from "../support/fuzz";
import { word } from "./support/arbitraries";
import { describeOnEachEngine } from "./support/rig";

/** The RISC-V manuals' definitions, on unsigned numbers of any size. */
type Definition = (a: bigint, b: bigint) => bigint | boolean;

const signed = (value: bigint, bits = 32) => BigInt.asIntN(bits, value);
const amount = (b: bigint) => b & 31n;
const bit = (value: bigint, index: bigint) => (value >> index) & 1n;
const INDICES = Array.from({ length: 32 }, (_, index) => BigInt(index));
const fromBits = (each: (index: bigint) => bigint) =>
  INDICES.reduce((sum, index) => sum | (each(index) << index), 0n);
const carryless = (a: bigint, b: bigint) =>
  INDICES.reduce((sum, index) => sum ^ ((a * bit(b, index)) << index), 0n);
const permute = (width: bigint) => (a: bigint, b: bigint) =>
  fromBits((i) => bit(a, ((b >> (i - (i % width))) % 2n ** width) * width + (i % width)));
const digits = (a: bigint) => a.toString(2).padStart(32, "0");

const BINARY: Record<string, Definition> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  sll: (a, b) => a << amount(b),
  slt: (a, b) => signed(a) < signed(b),
  sltu: (a, b) => a < b,
  xor: (a, b) => a ^ b,
  srl: (a, b) => a >> amount(b),
  sra: (a, b) => signed(a) >> amount(b),
  or: (a, b) => a | b,
  and: (a, b) => a & b,
  mul: (a, b) => a * b,
  mulh: (a, b) => (signed(a) * signed(b)) >> 32n,
  mulhsu: (a, b) => (signed(a) * b) >> 32n,
  mulhu: (a, b) => (a * b) >> 32n,
  div: (a, b) => (b ? signed(a) / signed(b) : -1n),
  divu: (a, b) => (b ? a / b : -1n),
  rem: (a, b) => (b ? signed(a) % signed(b) : a),
  remu: (a, b) => (b ? a % b : a),
  sh1add: (a, b) => 2n * a + b,
  sh2add: (a, b) => 4n * a + b,
  sh3add: (a, b) => 8n * a + b,
  xnor: (a, b) => ~(a ^ b),
  orn: (a, b) => a | ~b,
  andn: (a, b) => a & ~b,
  min: (a, b) => (signed(a) < signed(b) ? a : b),
  minu: (a, b) => (a < b ? a : b),
  max: (a, b) => (signed(a) < signed(b) ? b : a),
  maxu: (a, b) => (a < b ? b : a),
  rol: (a, b) => fromBits((i) => bit(a, amount(i - b))),
  ror: (a, b) => fromBits((i) => bit(a, amount(i + b))),
  clmul: carryless,
  clmulr: (a, b) => carryless(a, b) >> 31n,
  clmulh: (a, b) => carryless(a, b) >> 32n,
  bclr: (a, b) => a & ~(1n << amount(b)),
  bext: (a, b) => bit(a, amount(b)),
  binv: (a, b) => a ^ (1n << amount(b)),
  bset: (a, b) => a | (1n << amount(b)),
  pack: (a, b) => (a % 0x10000n) + b * 0x10000n,
  packh: (a, b) => (a % 0x100n) + (b % 0x100n) * 0x100n,
  xperm4: permute(4n),
  xperm8: permute(8n),
};

const UNARY: Record<string, Definition> = {
  clz: (a) => BigInt(`${digits(a)}1`.indexOf("1")),
  ctz: (a) => BigInt(32 - `1${digits(a)}`.lastIndexOf("1")),
  cpop: (a) => BigInt(digits(a).replaceAll("0", "").length),
  "sext.b": (a) => signed(a, 8),
  "sext.h": (a) => signed(a, 16),
  "orc.b": (a) => fromBits((i) => BigInt(((a >> (i & 24n)) & 0xffn) !== 0n)),
  rev8: (a) => fromBits((i) => bit(a, i ^ 24n)),
  brev8: (a) => fromBits((i) => bit(a, i ^ 7n)),
  zip: (a) => fromBits((i) => bit(a, i / 2n + (i % 2n) * 16n)),
  unzip: (a) => fromBits((i) => bit(a, (i % 16n) * 2n + i / 16n)),
};

/** Each instruction with an immediate, and the one that it follows. */
const SIGNED = { addi: "add", slti: "slt", sltiu: "sltu", xori: "xor", ori: "or", andi: "and" };
// prettier-ignore
const SHIFTS = {
  slli: "sll", srli: "srl", srai: "sra", rori: "ror",
  bclri: "bclr", bexti: "bext", binvi: "binv", bseti: "bset",
};

const EDGES = [0, 1, 0x7fffffff, 0x80000000, 0xffffffff];

describeOnEachEngine("integer instructions", (rig) => {
  function check(source: string, definition: Definition, immediate?: number) {
    const subject = rig(source);
    const agrees = (a: number, b: number) => {
      const exact = definition(BigInt(a), BigInt((immediate ?? b) >>> 0));
      const expected = fromInteger(Number(BigInt.asUintN(32, BigInt(exact))));
      assert.deepEqual(subject.run({ a0: MEMORY_ROOT, a1: a, a2: b }).get("a0"), expected);
    };
    const examples = EDGES.flatMap((a) => EDGES.map((b): [number, number] => [a, b]));
    fc.assert(fc.property(word, word, agrees), { ...seeded(60), examples });
  }

  for (const [name, definition] of Object.entries(BINARY)) {
    it(`computes ${name}`, () => check(`${name} a0, a1, a2`, definition));
  }
  for (const [name, definition] of Object.entries(UNARY)) {
    it(`computes ${name}`, () => check(`${name} a0, a1`, definition));
  }
  for (const [name, twin] of Object.entries({ ...SIGNED, ...SHIFTS })) {
    it(`computes ${name}`, () => {
      for (const value of name in SIGNED ? [-2048, 2047] : [0, 31]) {
        check(`${name} a0, a1, ${value}`, BINARY[twin], value);
      }
    });
  }

  it("loads an upper immediate", () => {
    assert.equal(rig("lui a0, 0xfedcb").run().get("a0").address, 0xfedcb000);
  });

  it("discards what is written to the zero register", () => {
    const subject = rig("addi zero, zero, 5; cmove cnull, ca1; cmove ca0, cnull");
    assert.deepEqual(subject.run({ a0: 1, a1: MEMORY_ROOT }).get("a0"), NULL_CAPABILITY);
  });

  it("keeps a tag through the hint c.addi a0, 0", () => {
    assert.deepEqual(rig(".half 0x0501").run({ a0: MEMORY_ROOT }).get("a0"), MEMORY_ROOT);
  });
});

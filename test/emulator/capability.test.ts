import assert from "node:assert/strict";
import fc from "fast-check";
import * as c from "../../emulator/capability";
import type { Capability } from "../../emulator/capability";
import { seeded } from "../support/fuzz";
import { bounded, capability, word } from "./support/arbitraries";
import { key } from "./support/rig";

/** The architecture document's decoding of bounds, in numbers of any size. */
function architecturalBounds(address: number, metadata: number) {
  const field = (from: number, width: number) =>
    (BigInt(metadata) >> BigInt(from)) % 2n ** BigInt(width);
  const [B, T, E] = [field(0, 9), field(9, 9), field(18, 4)];
  const e = E === 15n ? 24n : E;
  const addressWraps = BigInt((BigInt(address) >> e) % 512n < B);
  const upper = BigInt(address) >> (e + 9n);
  const bound = (correction: bigint, middle: bigint, bits: number) =>
    Number(BigInt.asUintN(bits, ((upper + correction) * 512n + middle) << e));
  return { base: bound(-addressWraps, B, 32), top: bound(BigInt(T < B) - addressWraps, T, 33) };
}

const grantsNoMore = (from: Capability, to: Capability) =>
  !to.tag ||
  (from.tag && to.base >= from.base && to.top <= from.top && !(to.permissions & ~from.permissions));

const holds = <Values extends [unknown, ...unknown[]]>(
  ...property: Parameters<typeof fc.property<Values>>
) => fc.assert(fc.property(...property), seeded(1000));

describe("capability arithmetic", () => {
  it("decodes the roots as the architecture gives them", () => {
    const roots = [c.MEMORY_ROOT, c.EXECUTABLE_ROOT, c.SEALING_ROOT];
    assert.deepEqual(
      roots.map(({ metadata }) => metadata),
      [0x7e3e0000, 0x5e3e0000, 0x4e3e0000],
    );
    for (const { base, top } of roots) assert.deepEqual([base, top], [0, 2 ** 32]);
  });

  it("decodes the bounds of any bits", () =>
    holds(capability, ({ address, metadata, base, top }) =>
      assert.deepEqual({ base, top }, architecturalBounds(address, metadata)),
    ));

  it("survives a round trip through bytes", () =>
    holds(capability, (value) =>
      assert.deepEqual(c.capabilityFromBytes(c.capabilityToBytes(value), value.tag), value),
    ));

  it("never derives more authority than it was given", () =>
    holds(capability, word, (from, operand) =>
      [
        c.setAddress(from, operand),
        c.incrementAddress(from, operand),
        c.setBounds(from, operand),
        c.setBounds(from, operand, "exact"),
        c.setBounds(from, operand, "down"),
        c.andPermissions(from, operand),
        c.seal(from, key(operand % 16)),
        c.unseal(from, key(0)),
      ].every((to) => grantsNoMore(from, to)),
    ));

  it("never gains authority by being loaded", () =>
    holds(capability, bounded, (stored, authority) =>
      grantsNoMore(
        stored,
        c.afterLoad(stored, authority, () => false),
      ),
    ));

  it("keeps a tag exactly while the bounds decode the same", () =>
    holds(bounded, word, (from, offset) => {
      const moved = c.incrementAddress(from, offset);
      assert.equal(moved.tag, moved.base === from.base && moved.top === from.top);
    }));

  it("rounds bounds outward, or down, around what was asked for", () =>
    holds(word, word, (base, length) => {
      fc.pre(base + length <= 2 ** 32);
      const from = c.setAddress(c.MEMORY_ROOT, base);
      const [outward, down] = [c.setBounds(from, length), c.setBounds(from, length, "down")];
      assert.ok(outward.tag && outward.base <= base && outward.top >= base + length);
      assert.ok(down.tag && down.base === base && down.top <= base + length);
      const exact = outward.base === base && outward.top === base + length;
      assert.equal(c.setBounds(from, length, "exact").tag, exact);
      assert.ok(exact || length >= 512);
    }));

  it("has exact bounds at the length of crrl and the alignment of cram", () =>
    holds(word, word, (address, wanted) => {
      const length = c.representableLength(wanted);
      const base = (address & c.representableAlignmentMask(wanted)) >>> 0;
      fc.pre(length >= wanted && base + length <= 2 ** 32);
      return c.setBounds(c.setAddress(c.MEMORY_ROOT, base), length, "exact").tag;
    }));

  it("unseals what it has sealed", () =>
    holds(bounded, fc.integer({ min: 1, max: 7 }), (value, stored) => {
      const otype = value.permissions & c.Permission.Execute ? stored : stored + 8;
      const sealed = c.seal(value, key(otype));
      assert.equal(sealed.otype, otype);
      assert.deepEqual(c.unseal(sealed, key(otype)), value);
    }));
});

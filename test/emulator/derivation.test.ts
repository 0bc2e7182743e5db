import assert from "node:assert/strict";
import fc from "fast-check";
import * as c from "../../emulator/capability";
import { type Capability, Permission } from "../../emulator/capability";
import { seeded } from "../support/fuzz";
import { capability, word } from "./support/arbitraries";
import { CODE, code, data, describeOnEachEngine, key, sealed } from "./support/rig";

/** The core works on bare words; the capability library, tested against Sail's formulas, does not. */
const DEFINITIONS: Record<string, (a: Capability, b: Capability) => Capability | number | boolean> =
  {
    "cgetperm a0, ca1": (a) => a.permissions,
    "cgettype a0, ca1": (a) => a.otype,
    "cgetbase a0, ca1": (a) => a.base,
    "cgettop a0, ca1": (a) => c.saturate(a.top),
    "cgetlen a0, ca1": (a) => c.saturate(c.lengthOf(a)),
    "cgettag a0, ca1": (a) => a.tag,
    "cgetaddr a0, ca1": (a) => a.address,
    "cgethigh a0, ca1": (a) => a.metadata,
    "csub a0, ca1, ca2": (a, b) => a.address - b.address,
    "crrl a0, a2": (_, b) => c.representableLength(b.address),
    "cram a0, a2": (_, b) => c.representableAlignmentMask(b.address),
    "cmove ca0, ca1": (a) => a,
    "ccleartag ca0, ca1": c.clearTag,
    "csethigh ca0, ca1, a2": (a, b) => c.decodeCapability(a.address, b.address, false),
    "csetaddr ca0, ca1, a2": (a, b) => c.setAddress(a, b.address),
    "cincoffset ca0, ca1, a2": (a, b) => c.incrementAddress(a, b.address),
    "cincoffsetimm ca0, ca1, -1": (a) => c.incrementAddress(a, -1),
    "cincoffsetimm ca0, ca1, 512": (a) => c.incrementAddress(a, 512),
    "cmove cgp, ca1; auicgp ca0, 3": (a) => c.incrementAddress(a, 3 * 2048),
    "csetbounds ca0, ca1, a2": (a, b) => c.setBounds(a, b.address),
    "csetboundsexact ca0, ca1, a2": (a, b) => c.setBounds(a, b.address, "exact"),
    "csetboundsrounddown ca0, ca1, a2": (a, b) => c.setBounds(a, b.address, "down"),
    "csetboundsimm ca0, ca1, 511": (a) => c.setBounds(a, 511),
    "csetboundsimm ca0, ca1, 4095": (a) => c.setBounds(a, 4095),
    "candperm ca0, ca1, a2": (a, b) => c.andPermissions(a, b.address),
    "cseal ca0, ca1, ca2": c.seal,
    "cunseal ca0, ca1, ca2": c.unseal,
    "ctestsubset a0, ca1, ca2": c.isSubset,
    "cseqx a0, ca1, ca2": c.areIdentical,
  };

/** The second operand is often related to the first, since that is where results change. */
const operands = fc.oneof(
  fc.tuple(capability, capability),
  fc.tuple(capability, word.map(c.fromInteger)),
  fc.tuple(capability, word).map(([a, length]) => [a, c.setBounds(a, length)]),
  fc
    .tuple(capability, fc.integer({ min: -1, max: 1 }))
    .map(([a, more]) => [a, c.fromInteger(a.top - a.address + more)]),
  capability.map((a) => [a, a]),
);

describeOnEachEngine("capability instructions", (rig) => {
  for (const [source, definition] of Object.entries(DEFINITIONS)) {
    it(`computes ${source}`, () => {
      // The bounds that the core keeps beside the result must be right too.
      const subject = rig(`${source}; cgetbase a3, ca0; cgettop a4, ca0`);
      const agrees = ([a1, a2]: Capability[]) => {
        const result = definition(a1, a2);
        const expected = typeof result === "object" ? result : c.fromInteger(Number(result));
        assert.deepEqual(subject.run({ a1, a2 }).get("a0"), expected);
        assert.equal(subject.get("a3").address, expected.base);
        assert.equal(subject.get("a4").address, c.saturate(expected.top));
      };
      fc.assert(fc.property(operands, agrees), seeded(200));
    });
  }

  it("shifts the immediate of auipcc by 11", () => {
    assert.deepEqual(rig("auipcc ca0, 1").run().get("a0"), c.setAddress(code(), CODE + 0x800));
  });

  it("clears the tag when auipcc goes below the base", () => {
    assert.equal(rig("auipcc ca0, -1").run().get("a0").tag, false);
  });

  it("unseals to a local capability with a local key", () => {
    const localKey = c.andPermissions(key(0), Permission.Unseal);
    const subject = rig("cunseal ca0, ca1, ca2").run({ a1: sealed(data(64, 8), 9), a2: localKey });
    assert.deepEqual(subject.get("a0"), c.andPermissions(data(64, 8), ~Permission.Global));
  });
});

import assert from "node:assert/strict";
import {
  type Capability,
  CheriCause,
  MEMORY_ROOT,
  Permission,
  Register,
  TrapCause,
  clearTag,
  incrementAddress,
  setAddress,
  setBounds,
} from "../../emulator/capability";
import { CsrNumber } from "../../emulator/isa";
import {
  BITMAP,
  DATA,
  FAR,
  UART,
  data,
  describeOnEachEngine,
  key,
  sealed,
  without,
} from "./support/rig";

const { Global, Load, Store, LoadStoreCapability, LoadGlobal, LoadMutable, StoreLocal } =
  Permission;
const BUFFER = data(DATA, 32);
const OBJECT = data(DATA + 64, 16);

describeOnEachEngine("loads and stores", (rig) => {
  for (const [name, expected] of Object.entries({
    clb: 0xffffff81,
    clbu: 0x81,
    clh: 0xffff8281,
    clhu: 0x8281,
    clw: 0x84838281,
  })) {
    it(`extends what ${name} reads, aligned or not, in any region`, () => {
      for (const address of [DATA, DATA + 7, FAR]) {
        const subject = rig(`${name} a0, 4(ca1)`);
        subject.machine.writeMemory(address + 4, Uint8Array.of(0x81, 0x82, 0x83, 0x84));
        assert.equal(subject.run({ a1: data(address, 8) }).get("a0").address, expected);
      }
    });
  }

  it("stores just the low bytes, lowest first", () => {
    const { machine } = rig("csb a0, 0(ca1); csh a0, 2(ca1); csw a0, 5(ca1)").run({
      a0: 0x04030201,
      a1: BUFFER,
    });
    assert.deepEqual([...machine.readMemory(DATA, 10)], [1, 0, 1, 2, 0, 1, 2, 3, 4, 0]);
  });

  it("clears the tag of every granule that data touches", () => {
    const source =
      "csc ca0, 0(ca1); csc ca0, 8(ca1); csc ca0, 16(ca1); csc ca0, 24(ca1); csb a0, 31(ca1); csw a0, 6(ca1)";
    const { machine } = rig(source).run({ a0: OBJECT, a1: BUFFER });
    const tags = [0, 8, 16, 24].map((offset) => machine.readCapability(DATA + offset)!.tag);
    assert.deepEqual(tags, [false, false, true, false]);
  });

  const FAULTS: [string, Capability, keyof typeof CheriCause][] = [
    ["clw a0, 32(ca1)", clearTag(sealed(without(BUFFER, Load), 9)), "TagViolation"],
    ["clw a0, 32(ca1)", sealed(without(BUFFER, Load), 9), "SealViolation"],
    ["clw a0, 32(ca1)", without(BUFFER, Load), "PermitLoadViolation"],
    ["clw a0, 29(ca1)", BUFFER, "BoundsViolation"],
    ["clb a0, -1(ca1)", BUFFER, "BoundsViolation"],
    ["clc ca0, 25(ca1)", BUFFER, "BoundsViolation"],
    ["clh a0, -1(ca1)", MEMORY_ROOT, "BoundsViolation"],
    ["csb a0, 32(ca1)", without(BUFFER, Store), "PermitStoreViolation"],
    ["csb a0, 32(ca1)", BUFFER, "BoundsViolation"],
    ["csc ca0, 32(ca1)", without(BUFFER, LoadStoreCapability), "PermitStoreCapabilityViolation"],
  ];
  for (const [source, a1, cause] of FAULTS) {
    it(`gives ${cause} first for ${source}, and has no effect`, () => {
      const subject = rig(source);
      const { mcause, mtval } = subject.trap({ a0: OBJECT, a1 });
      assert.deepEqual([mcause, mtval], [0x1c, (Register.a1 << 5) | CheriCause[cause]]);
      assert.deepEqual([subject.get("a0"), subject.machine.step], [OBJECT, 0]);
    });
  }

  it("does the accesses before the one that faults", () => {
    const subject = rig("csw a0, 28(ca1); csw a0, 32(ca1)");
    const { access } = subject.trap({ a0: 7, a1: BUFFER });
    assert.deepEqual(access, { address: DATA + 32, size: 4, direction: "write" });
    assert.equal(subject.machine.readMemory(DATA + 28, 1)[0], 7);
  });

  for (const [source, address, cause] of [
    ["clc ca0, 0(ca1)", DATA + 4, "MisalignedLoad"],
    ["csc ca0, 0(ca1)", DATA + 4, "MisalignedStore"],
    ["clb a0, 0(ca1)", 0xffffffff, "LoadAccessFault"],
    ["clw a0, 0(ca1)", UART, "LoadAccessFault"],
    ["csw a0, 0(ca1)", FAR + 0xffe, "StoreAccessFault"],
  ] as const) {
    it(`gives ${cause} for ${source} at 0x${address.toString(16)}`, () => {
      const { mcause, mtval } = rig(source).trap({ a1: setAddress(MEMORY_ROOT, address) });
      assert.deepEqual([mcause, mtval], [TrapCause[cause], address]);
    });
  }

  const roundTrip = (value: Capability, authority: Capability) =>
    rig("csc ca0, 0(ca1); clc ca0, 0(ca2)").run({ a0: value, a1: BUFFER, a2: authority }).get("a0");

  it("loads a capability as it was stored", () =>
    assert.deepEqual(roundTrip(OBJECT, BUFFER), OBJECT));

  it("loads no tag without the permission for capabilities", () =>
    assert.deepEqual(roundTrip(OBJECT, without(BUFFER, LoadStoreCapability)), clearTag(OBJECT)));

  it("loads deeply local without load-global, and only local if sealed", () => {
    const authority = without(BUFFER, LoadGlobal);
    assert.deepEqual(roundTrip(OBJECT, authority), without(OBJECT, Global | LoadGlobal));
    assert.deepEqual(roundTrip(sealed(OBJECT, 9), authority), sealed(without(OBJECT, Global), 9));
  });

  it("loads deeply read-only without load-mutable, unless sealed", () => {
    const authority = without(BUFFER, LoadMutable);
    assert.deepEqual(roundTrip(OBJECT, authority), without(OBJECT, Store | LoadMutable));
    assert.deepEqual(roundTrip(sealed(OBJECT, 9), authority), sealed(OBJECT, 9));
  });

  it("silently untags a local capability stored without store-local", () => {
    const local = without(OBJECT, Global);
    const values = { a0: local, a1: without(BUFFER, StoreLocal), a2: OBJECT };
    const { machine } = rig("csc ca0, 0(ca1); csc ca2, 8(ca1)").run(values);
    assert.deepEqual(machine.readCapability(DATA), clearTag(local));
    assert.deepEqual(machine.readCapability(DATA + 8), OBJECT);
  });

  it("clears the tag on loading when the base is revoked, except of a sealing capability", () => {
    const subject = rig("csc ca0, 0(ca1); clc ca0, 0(ca1)");
    const keepsTag = (a0: Capability) => subject.run({ a0, a1: BUFFER }).get("a0").tag;
    // One bit for each 8 bytes: OBJECT starts 0x4040 bytes into RAM.
    subject.machine.writeMemory(BITMAP + 0x101, Uint8Array.of(0b01));
    assert.equal(keepsTag(incrementAddress(OBJECT, 8)), false);
    assert.equal(subject.machine.readCapability(DATA)!.tag, true);
    assert.equal(keepsTag(incrementAddress(data(DATA + 56, 16), 8)), true);
    assert.equal(keepsTag(setBounds(key(OBJECT.base), 1)), true);
  });

  it("lowers the stack high-water mark for stores between its base and itself", () => {
    const subject = rig("csrrw zero, mshwmb, a2; csrrw zero, mshwm, a3; csb a0, 0(ca1)");
    const markAfter = (offset: number) =>
      subject
        .run({ a1: data(DATA + offset, 1), a2: DATA + 32, a3: DATA + 128 })
        .machine.readCsr(CsrNumber.mshwm)! - DATA;
    assert.deepEqual([31, 32, 79, 128].map(markAfter), [128, 32, 64, 128]);
  });

  it("runs an instruction that the one before has just written", () => {
    const addSeven = 0x00750513;
    const subject = rig("csw a2, 4(ca1); addi a0, a0, 1");
    const values = { a0: 0, a1: data(subject.machine.pc, 8), a2: addSeven };
    assert.equal(subject.run(values).get("a0").address, 7);
  });
});

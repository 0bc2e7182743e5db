// The corners of Sail's control registers and platform. Expected values are from its source.
import assert from "node:assert/strict";
import { Permission, decodeCapability, setAddress } from "../../emulator/capability";
import { CsrNumber } from "../../emulator/isa";
import {
  CODE,
  MTIME,
  MTIMECMP,
  TOHOST,
  type Values,
  code,
  data,
  describeOnEachEngine,
  without,
} from "./support/rig";

const MSIP = 0x02000000;

describeOnEachEngine("Sail's control registers", (rig) => {
  for (const [name, written, read] of [
    ["mstatus", -1, 0x807c7faa],
    ["mstatus", 0x2200, 0x2200],
    ["mstatus", 0x600, 0x80000600],
    ["mstatus", 0x80000000, 0],
    ["mie", -1, 0xaaa],
    ["mip", -1, 0x222],
    ["mcountinhibit", -1, 5],
    ["mshwm", -1, 0xfffffff0],
    ["mshwmb", -1, 0xfffffff0],
    ["mccsr", 0, 3],
    ["mstatush", -1, 0],
    ["tselect", 1, 0xfffffffe],
  ] as const) {
    it(`reads ${read.toString(16)} from ${name} after a write of ${written.toString(16)}`, () => {
      const subject = rig(`csrrw zero, ${name}, a1; csrrs a0, ${name}, zero`);
      assert.equal(subject.run({ a1: written }).get("a0").address, read);
    });
  }

  it("drops the dirty summary of mstatus with the state that set it", () => {
    const subject = rig(
      "csrrw zero, mstatus, a1; csrrc zero, mstatus, a1; csrrs a0, mstatus, zero",
    );
    assert.equal(subject.run({ a1: 0x6000 }).get("a0").address, 0);
  });

  it("takes the interrupts that software raises in mip: external, software, then timer", () => {
    const cause = (a1: number) => {
      const { machine } = rig(
        "csrrw zero, mie, a1; csrrw zero, mip, a1; csrrsi zero, mstatus, 8; ecall",
      ).run({ a1, mtcc: setAddress(code(), CODE + 16) });
      return machine.readCsr(CsrNumber.mcause);
    };
    assert.deepEqual([0x222, 0x22, 0x20].map(cause), [0x80000009, 0x80000001, 0x80000005]);
  });

  it("checks a CSR's number, then the system permission, and last refuses to write mepc", () => {
    const pcc = without(code(), Permission.AccessSystemRegisters);
    const illegal = { mcause: 2, mtval: 0 };
    assert.deepEqual(rig("csrrw zero, mhartid, a0").trap({ pcc }), illegal);
    assert.deepEqual(rig("csrrw zero, mepc, a0").trap({ pcc }), { mcause: 0x1c, mtval: 0x418 });
    assert.deepEqual(rig("csrrw zero, mepc, a0").trap(), illegal);
  });
});

describeOnEachEngine("Sail's timer", (rig) => {
  it("takes a capability store to msip and to mtimecmp", () => {
    const subject = rig("csc ca0, 0(ca1); csc ca0, 0(ca2); csrrs a0, mip, zero; clw a1, 4(ca2)");
    subject.run({ a0: decodeCapability(1, 5, false), a1: data(MSIP, 8), a2: data(MTIMECMP, 8) });
    assert.deepEqual([subject.get("a0").address, subject.get("a1").address], [8, 5]);
  });

  it("lets wfi leave time alone while mtimecmp is as it was at reset", () => {
    const subject = rig("wfi; clw a0, 0(ca1); csrrs a1, mcycle, zero").run({ a1: data(MTIME, 8) });
    assert.deepEqual([subject.get("a0").address, subject.get("a1").address], [0, 0]);
  });

  it("lets wfi go on when mtimecmp means never", () => {
    const subject = rig("csw a0, 0(ca1); csw a0, 4(ca1); wfi; addi a0, zero, 1");
    assert.equal(subject.run({ a0: -1, a1: data(MTIMECMP, 8) }).get("a0").address, 1);
  });
});

describeOnEachEngine("Sail's mailbox", (rig) => {
  function outcome(source: string, values: Values) {
    const { machine } = rig(source).set({ a2: data(TOHOST, 8), ...values });
    let output = "";
    machine.onOutput = (byte) => (output += String.fromCharCode(byte));
    const stop = machine.run(100, { traps: true });
    return [stop.kind === "exit" ? stop.code : output, machine.step];
  }

  for (const [how, source, steps] of [
    ["the upper word and then the lower", "csw zero, 4(ca2); csw a0, 0(ca2)", 2],
    ["the upper word and then a byte", "csw zero, 4(ca2); csb a0, 0(ca2)", 2],
    ["the lower word three times", "csw a0, 0(ca2);".repeat(4), 3],
    ["both words at once", "csc ca0, 0(ca2)", 1],
  ] as const) {
    it(`exits on a store of ${how}`, () =>
      assert.deepEqual(outcome(source, { a0: 2 * 7 + 1 }), [7, steps]));
  }

  it("takes the exit code from all 48 bits of the payload", () => {
    assert.deepEqual(outcome("csw a0, 0(ca2); csw a0, 4(ca2)", { a0: 1 }), [2 ** 31, 2]);
  });

  it("does not mistake half of a terminal command for an exit", () => {
    const a0 = decodeCapability("a".charCodeAt(0), 0x01010000, false);
    const source = "csw zero, 4(ca2); csc ca0, 0(ca2); csc ca0, 0(ca2)";
    assert.deepEqual(outcome(source, { a0 }), ["aa", 3]);
  });
});

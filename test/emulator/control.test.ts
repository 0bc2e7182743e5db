import assert from "node:assert/strict";
import {
  CheriCause,
  EXECUTABLE_ROOT,
  Permission,
  Sentry,
  TrapCause,
  clearTag,
  setAddress,
} from "../../emulator/capability";
import { CsrNumber } from "../../emulator/isa";
import {
  CODE,
  DATA,
  MTIMECMP,
  type Rig,
  code,
  data,
  describeOnEachEngine,
  sealed,
  without,
} from "./support/rig";

const at = (offset: number) => setAddress(code(), CODE + offset);
const csr = ({ machine }: Rig, name: keyof typeof CsrNumber) => machine.readCsr(CsrNumber[name])!;
const interruptsOn = (subject: Rig) => (csr(subject, "mstatus") & 8) !== 0;
const cheriFault = (cause: number, register: number) => ({
  mcause: 0x1c,
  mtval: (register << 5) | cause,
});
const PCC = 0x20;
const UNPRIVILEGED = without(code(), Permission.AccessSystemRegisters);

describeOnEachEngine("jumps", (rig) => {
  // prettier-ignore
  const BRANCHES = {
    beq: [1, 0, 0], bne: [0, 1, 1], blt: [0, 1, 0], bge: [1, 0, 1], bltu: [0, 0, 1], bgeu: [1, 1, 0],
  };
  for (const [name, expected] of Object.entries(BRANCHES)) {
    it(`decides ${name} for equal, negative and positive operands`, () => {
      const subject = rig(`${name} a1, a2, end; addi a0, zero, 0; end:`);
      const taken = ([a1, a2]: number[]) => subject.run({ a0: 1, a1, a2 }).get("a0").address;
      assert.deepEqual(
        [
          [5, 5],
          [-1, 1],
          [1, -1],
        ].map(taken),
        expected,
      );
    });
  }

  it("links cra with a return sentry that remembers whether interrupts were on", () => {
    const subject = rig(
      "cjal cra, 4; cmove ca0, cra; csrrsi zero, mstatus, 8; cjal cra, 4; cjal ct0, 4",
    ).run();
    assert.deepEqual(subject.get("a0"), sealed(at(4), Sentry.ReturnDisabling));
    assert.deepEqual(subject.get("ra"), sealed(at(16), Sentry.ReturnEnabling));
    assert.deepEqual(subject.get("t0"), at(20));
  });

  for (const [source, allowed] of [
    ["cjalr cnull, 0(cra)", [4, 5]],
    ["cjalr cra, 0(ca1)", [0, 1, 2, 3]],
    ["cjalr cra, 0(cra)", [0, 1, 2, 3]],
    ["cjalr cnull, 0(ca1)", [0, 1]],
    ["cjalr ct0, 0(cra)", [0, 1]],
    ["cjalr cra, 1(ca1)", [0]],
    ["cjalr cnull, 1(ca1)", [0]],
    ["cjalr cra, 1(cra)", [0]],
    ["cjalr cnull, 1(cra)", []],
  ] as const) {
    it(`allows only the types ${allowed.join(", ")} for ${source}`, () => {
      const subject = rig(source);
      const passes = (otype: number) => {
        const target = otype ? sealed(at(4), otype) : at(4);
        const { mcause, mtval } = subject.trap({ ra: target, a1: target });
        if (mcause === TrapCause.Cheri) assert.equal(mtval & 0x1f, CheriCause.SealViolation);
        return mcause === TrapCause.Breakpoint;
      };
      assert.deepEqual([0, 1, 2, 3, 4, 5, 6, 7].filter(passes), allowed);
    });
  }

  it("sets the interrupt status as a sentry says, and unseals it into PCC", () => {
    const subject = rig("csrrw zero, mstatus, a0; cjalr cra, 0(ca1)");
    const after = (otype: number) =>
      [0, 8].map((a0) => interruptsOn(subject.run({ a0, a1: sealed(code(CODE + 8, 4), otype) })));
    assert.deepEqual([1, 2, 3].map(after), [
      [false, true],
      [false, false],
      [true, true],
    ]);
    assert.deepEqual(subject.get("pcc"), code(CODE + 8, 4));
  });

  it("restores the interrupt status on return", () => {
    const subject = rig(
      "cjal cra, f; cjal cnull, end; f: csrrsi zero, mstatus, 8; cjalr cnull, 0(cra); end:",
    );
    assert.equal(interruptsOn(subject.run()), false);
  });

  it("faults on returning through a link that has lost its tag", () => {
    const subject = rig("cjal cra, f; ebreak; f: ccleartag cra, cra; cjalr cnull, 0(cra)");
    assert.deepEqual(subject.trap(), cheriFault(CheriCause.TagViolation, 1));
  });

  it("refuses a target that is not executable", () => {
    const trap = rig("cjalr cra, 0(ca1)").trap({ a1: data(CODE, 8) });
    assert.deepEqual(trap, cheriFault(CheriCause.PermitExecuteViolation, 11));
  });

  it("under the older rules, seals every link and returns through any sentry", () => {
    const subject = rig("cjal ct0, f; cjal cnull, end; f: cjalr cnull, 0(ct0); end:", {
      legacyJumps: true,
    });
    assert.deepEqual(subject.run().get("t0"), sealed(at(4), Sentry.Disabling));
  });

  it("checks PCC's bounds on every half of a fetch, and untags mepcc", () => {
    const subject = rig("addi a0, a0, 1; addi a0, a0, 1").run({ a0: 0 });
    assert.deepEqual(
      subject.trap({ pcc: code(CODE, 6) }),
      cheriFault(CheriCause.BoundsViolation, PCC),
    );
    subject.machine.run(1);
    assert.equal(subject.get("a0").address, 3);
    assert.deepEqual(subject.get("mepcc"), clearTag(setAddress(code(CODE, 6), CODE + 4)));
  });

  it("faults on fetching through an untagged PCC, or from outside RAM", () => {
    const subject = rig("addi a0, a0, 1").run();
    assert.deepEqual(
      subject.trap({ pcc: clearTag(code()) }),
      cheriFault(CheriCause.TagViolation, PCC),
    );
    assert.deepEqual(subject.trap({ pcc: setAddress(EXECUTABLE_ROOT, 64) }), {
      mcause: 1,
      mtval: 64,
    });
  });
});

describeOnEachEngine("system instructions", (rig) => {
  it("swaps, sets and clears bits of a CSR", () => {
    const source =
      "csrrwi zero, mscratch, 12; csrrs a0, mscratch, a0; csrrci a1, mscratch, 5; csrrw a2, mscratch, zero";
    const subject = rig(source).run({ a0: 3 });
    assert.deepEqual(
      ["a0", "a1", "a2"].map((name) => subject.get(name).address),
      [12, 15, 10],
    );
  });

  for (const source of [
    ".half 0",
    "csrrs a0, 0x123, zero",
    "csrrw zero, mhartid, a0",
    "cspecialrw ca0, 1, cnull",
    "addi 16, zero, 0",
  ]) {
    it(`finds ${source} illegal`, () =>
      assert.deepEqual(rig(source).trap(), { mcause: 2, mtval: 0 }));
  }

  for (const [source, register] of [
    ["csrrs a0, mstatus, zero", PCC],
    ["csrrw zero, mcycle, a0", PCC],
    ["mret", PCC],
    ["cspecialrw ca0, mtdc, cnull", PCC | 29],
  ] as const) {
    it(`needs the system permission for ${source}`, () => {
      const fault = cheriFault(CheriCause.PermitAccessSystemRegistersViolation, register);
      assert.deepEqual(rig(source).trap({ pcc: UNPRIVILEGED }), fault);
    });
  }

  it("lets any code read the counters, with a cycle for each 100 steps", () => {
    const source =
      "loop: addi a2, a2, -1; bne a2, zero, loop; csrrs a0, minstret, zero; csrrs a1, mcycle, zero";
    const subject = rig(source).run({ pcc: UNPRIVILEGED, a2: 175 });
    assert.deepEqual([subject.get("a0").address, subject.get("a1").address], [350, 3]);
  });

  it("counts on from a value written to minstret, unless inhibited", () => {
    const source = `csrrw zero, minstret, a0; csrrs a0, minstret, zero; csrrs a1, minstreth, zero
      csrrwi zero, mcountinhibit, 4; fence 0xff; csrrs a2, minstret, zero`;
    const subject = rig(source).run({ a0: -1 });
    assert.deepEqual(
      ["a0", "a1", "a2"].map((name) => subject.get(name).address),
      [0xffffffff, 1, 2],
    );
  });

  it("swaps a special register with a general one", () => {
    const subject = rig("cspecialrw ca0, mscratchc, ca0").run({
      a0: data(DATA, 8),
      mscratchc: at(0),
    });
    assert.deepEqual([subject.get("a0"), subject.get("mscratchc")], [at(0), data(DATA, 8)]);
  });

  it("untags a trap vector or return address that could not be run", () => {
    const subject = rig("cspecialrw cnull, mtcc, ca0; cspecialrw cnull, mepcc, ca0");
    const tags = (a0) => ["mtcc", "mepcc"].map((name) => subject.run({ a0 }).get(name).tag);
    assert.deepEqual(tags(at(2)), [false, true]);
    for (const bad of [at(1), sealed(at(0), 1), data(CODE, 8)])
      assert.deepEqual(tags(bad), [false, false]);
  });

  it("enters the handler with interrupts off, and mret turns them on again", () => {
    const subject = rig("csrrsi zero, mstatus, 8; ecall; mret");
    assert.deepEqual(subject.trap({ mtcc: at(8) }), { mcause: 11, mtval: 0 });
    subject.machine.run(1);
    assert.deepEqual([subject.get("pcc"), subject.get("mepcc")], [at(8), at(4)]);
    assert.deepEqual([csr(subject, "mcause"), csr(subject, "mstatus")], [11, 0x1880]);
    subject.machine.run(1);
    assert.deepEqual([subject.get("pcc"), csr(subject, "mstatus")], [at(4), 0x1888]);
    assert.deepEqual(subject.machine.counters, { steps: 3, retired: 2, traps: 1, interrupts: 0 });
  });

  const ARM_TIMER =
    "csw a0, 0(ca1); addi a2, zero, 0x80; csrrs zero, mie, a2; csrrsi zero, mstatus, 8";
  const timer = (ticks: number) => ({ a0: ticks, a1: data(MTIMECMP, 8), mtcc: at(24) });

  it("takes the timer interrupt at the very step at which mtime reaches mtimecmp", () => {
    const subject = rig(`${ARM_TIMER}; loop: addi a3, a3, 1; cjal cnull, loop`).run(timer(7));
    assert.deepEqual([subject.machine.step, subject.get("a3").address], [700, 348]);
    assert.deepEqual([csr(subject, "mcause"), subject.get("mepcc")], [0x80000007, at(16)]);
  });

  it("moves time on at wfi, and notices at the next tick", () => {
    const subject = rig(`${ARM_TIMER}; loop: wfi; cjal cnull, loop`).run(timer(5000));
    assert.deepEqual([subject.machine.step, csr(subject, "mcycle")], [100, 5001]);
  });

  it("on a core that sleeps, wakes with the interrupt", () => {
    const subject = rig(`${ARM_TIMER}; wfi; ebreak`, { waitForInterrupt: "sleep" }).run(
      timer(5000),
    );
    assert.deepEqual([subject.machine.step, subject.machine.clock.ticks], [5, 5000]);
  });
});

import assert from "node:assert/strict";
import fc from "fast-check";
import { framesOf } from "../../adapter/debugger/stack/frames";
import { activationsOf } from "../../adapter/debugger/stack/unwind";
import { NULL_CAPABILITY, Register } from "../../emulator/capability";
import { seeded } from "../support/fuzz";
import { fixture } from "../support/paths";
import { frameNames, load, trapsOf } from "./load";
import { survey } from "./shadow";

function atFirstFault(name: string) {
  const debuggee = load(fixture(name));
  assert.ok(!trapsOf(debuggee).next().done);
  return debuggee;
}

describe("unwinding", () => {
  const programs = ["stepping", "handlers", "refused"];
  for (const name of [
    "bare-metal",
    "fault-in-handler",
    ...programs.flatMap((name) => [name, `${name}-2024`]),
  ]) {
    it(`agrees with the calls that really happen, at every instruction of ${name}`, () => {
      const debuggee = load(fixture(name));
      const { differences, instructions } = survey(debuggee, { visits: 1, every: 211 });
      // Half way through a longjmp, neither the old caller nor the new one is the whole truth.
      const wrong = [...differences].filter(
        ([pc]) => debuggee.symbols.nameAt(pc)?.name !== "longjmp",
      );
      assert.deepEqual(wrong, []);
      assert.equal(instructions > 20, true);
    });
  }

  it("needs neither symbols nor unwind rules", () => {
    const debuggee = load(fixture("sample"), { stripped: true });
    assert.equal(debuggee.symbols.table.all.length, 0);
    assert.equal(debuggee.symbols.hasDebugInformation, false);
    assert.deepEqual([...survey(debuggee, { visits: 1 }).differences.values()], []);
  });

  it("says that frames are missing, and goes on to the calling compartment, when csp is lost", () => {
    const debuggee = load(fixture("sample"));
    const start = debuggee.symbols.functionsNamed("strlen")[0].entry;
    debuggee.target.run(1e6, { breakpoints: [{ start, end: start + 1 }] });
    const whole = frameNames(debuggee);
    for (const register of [Register.sp, Register.s0, Register.ra]) {
      debuggee.target.writeRegister(register, NULL_CAPABILITY);
    }
    const boundary = whole.findIndex((name) => name.endsWith("(compartment call)]"));
    assert.equal(boundary > 1, true);
    assert.deepEqual(frameNames(debuggee), [
      whole[0],
      "[frames that cannot be recovered]",
      ...whole.slice(boundary),
    ]);
  });

  it("gives each outer frame a higher frame address, and a tagged stack pointer", () => {
    const activations = [...activationsOf(atFirstFault("sample"))];
    for (const [index, { registers, cfa }] of activations.slice(1).entries()) {
      assert.equal(cfa > activations[index].cfa, true);
      assert.equal(registers[Register.sp].value.tag, true);
      assert.equal(registers[Register.a0], undefined);
    }
  });

  it("follows a recursion that has filled its stack back to the entry point", () => {
    const names = frameNames(atFirstFault("hostile-recursion"));
    assert.equal(names.length > 100, true);
    assert.equal(names.at(-1), "run");
  });

  it("says so when the trusted stack is corrupt", () => {
    const names = frameNames(atFirstFault("hostile-trusted-stack"));
    assert.equal(names[0], "run");
    assert.equal(names.at(-1), "[frames that cannot be recovered]");
  });

  it("comes to an end, whatever a thread's stacks hold", () => {
    const debuggee = atFirstFault("sample");
    const { target, rtos } = debuggee;
    const slots = rtos.threads
      .flatMap(({ stack, trustedStack }) => [stack, trustedStack])
      .flatMap(({ start, end }) =>
        Array.from({ length: (end - start) / 8 }, (_, i) => start + i * 8),
      )
      .filter((address) => target.readCapability(address).address !== 0);
    const slot = fc.constantFrom(...slots);
    const copies = fc.array(fc.tuple(slot, slot), { minLength: 1, maxLength: 20 });
    const property = fc.property(copies, (moves) => {
      const before = moves.map(([to]) => target.readCapability(to));
      for (const [to, from] of moves) target.writeCapability(to, target.readCapability(from));
      for (const { id } of rtos.threads) assert.ok([...framesOf(debuggee, id)].length < 200);
      moves.forEach(([to], index) => target.writeCapability(to, before[index]));
    });
    fc.assert(property, seeded(200));
  });
});

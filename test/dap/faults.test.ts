import assert from "node:assert/strict";
import { debugFixture } from "../support/session";
import { assertAt } from "../support/stops";

const KINDS = {
  "bounds-stack": ["PROT_CHERI_BOUNDS", /4 bytes past the end.*`numbers` \(int\[4\]\).*of run/],
  "bounds-global": ["PROT_CHERI_BOUNDS", /starts 6 bytes past the end.*the global `table`/],
  "bounds-before": ["PROT_CHERI_BOUNDS", /starts 4 bytes before the start.*heap/],
  null: ["PROT_CHERI_TAG", /null pointer/],
  integer: ["PROT_CHERI_TAG", /`pointer` is the plain integer 0x8/],
  revoked: ["PROT_CHERI_TAG", /freed and revoked/],
  "tag-lost": ["PROT_CHERI_TAG", /`cursor` has lost its tag/],
  "stack-overflow": ["PROT_CHERI_TAG", /stack overflow\nThread 1 has used up its 1024-byte stack/],
  permission: ["PROT_CHERI_PERM", /`view` lacks the Store permission/],
  seal: ["PROT_CHERI_SEALED", /sealed with type 12.*AccountKey, owned by app/],
  assertion: ["ASSERTION_FAILED", /assertion/],
  illegal: ["ILLEGAL_INSTRUCTION", /0x003100d3, are not a CHERIoT instruction/],
  misaligned: ["MISALIGNED_ACCESS", /multiple of 8/],
};

describe("fault reports", () => {
  for (const [name, [id, diagnosis]] of Object.entries(KINDS)) {
    it(`name and diagnose the fault of fault-${name}`, async () => {
      const session = await debugFixture(`fault-${name}`);
      const { text, threadId } = await session.expectStop("exception");
      assert.equal(text.includes("SIGPROT"), id.startsWith("PROT_CHERI"));
      await assertAt(session, `fault-${name}.c`, "fault");
      const info = await session.request("exceptionInfo", { threadId });
      assert.equal(info.exceptionId, id);
      assert.match(info.description, diagnosis);
      assert.match(info.description, /On continuing: .* the thread ends/);
    });
  }

  it("give the access, the variable and the capability as data", async () => {
    const session = await debugFixture("fault-permission");
    const { access, variable, capability, register } = await session.expectFault();
    assert.deepEqual(access, { address: capability.base, size: 4, direction: "write" });
    assert.equal(variable, "view");
    assert.equal((await session.evaluate(register)).result, capability.text);
    assert.match(await session.console("fault"), /permission fault[^]*at run \(/);
  });

  it("foretell the error handler, and then the unwind", async () => {
    const session = await debugFixture("fault-in-handler");
    assert.match((await session.expectFault()).outcome, /error handler of app runs/);
    assert.match((await session.expectFault()).outcome, /in its error handler already/);
    assert.match(session.output, /Handling/);
    const sample = await debugFixture("sample");
    assert.match((await sample.expectFault()).outcome, /forced unwind returns to parser/);
    await sample.expectExit();
    assert.match(sample.output, /Dropped it/);
  });

  it("name a bare-metal trap handler, and the lack of one", async () => {
    const session = await debugFixture("bare-metal");
    assert.match((await session.expectFault()).outcome, /on_trap at bare-metal\.S/);
    const loop = await debugFixture("hostile-trap-loop");
    assert.match((await loop.expectFault()).outcome, /traps for ever/);
  });
});

describe("exception filters", () => {
  it("keep capability faults and other traps apart", async () => {
    for (const [fixture, filter] of [
      ["fault-null", "trap"],
      ["fault-illegal", "capability"],
    ]) {
      const session = await debugFixture(fixture);
      await session.stopOn({ [filter]: true });
      assert.equal((await session.run()).kind, "exited");
    }
  });

  it("take a condition, which can name the compartment", async () => {
    const session = await debugFixture("sample");
    await session.stopOn({ capability: '$compartment != "statistics"' });
    await session.expectExit();
    await session.stopOn({ capability: '$compartment == "statistics" && index == 3' });
    await session.restart();
    assert.equal((await session.wait()).reason, "exception");
  });

  it("do not take a thread's exit for a fault", async () => {
    const session = await debugFixture("hello-2024");
    await session.expectExit();
  });

  it("are off without debugging, which still reports the fault", async () => {
    const session = await debugFixture("sample", { noDebug: true, stopOnEntry: true });
    await session.expectExit();
    assert.match(session.log, /SIGPROT: bounds fault/);
  });
});

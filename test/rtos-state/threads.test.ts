import assert from "node:assert/strict";
import { marker } from "../support/markers";
import { debugFixture } from "../support/session";

const threadsOf = async (session) => (await session.request("cheriot/threads")).threads;

async function runTo(session, file: string, name: string) {
  const { path, line } = marker(file, name);
  const breakpoint = await session.breakAt(path, line);
  await session.expectStop("breakpoint");
  await breakpoint.remove();
}

for (const suffix of ["", "-2024"]) {
  describe(`blocked threads in deadlock${suffix}`, () => {
    it("shows the ticks that a sleep has left, and then who holds each lock", async () => {
      const session = await debugFixture(`deadlock${suffix}`);
      // One of the ten ticks has passed, in which the other two slept.
      await runTo(session, "deadlock.c", "transmit");
      const { state, waitingFor, remainingTicks } = (await threadsOf(session))[2];
      assert.deepEqual([state, waitingFor, remainingTicks], ["blocked", "its sleep to end", 9]);
      assert.match(await session.console("threads"), /3 doze +blocked .* \(9 ticks left\)$/);

      const stop = await session.expectStop("pause");
      assert.equal(stop.threadId, 1);
      assert.match(stop.description, /^Deadlock/);
      assert.match(
        session.log,
        /thread 1 \(transmit\), in take at deadlock\.c:\d+, waits for the lock logLock/,
      );
      assert.deepEqual(
        (await threadsOf(session)).map((thread) => thread.waitingFor ?? thread.state),
        [
          "the lock logLock, which thread 2 (record) holds",
          "the lock radioLock, which thread 1 (transmit) holds",
          "exited",
        ],
      );
    });
  });
}

describe("stack use", () => {
  it("keeps a thread's deepest point across compartment calls, and goes back with time", async () => {
    const session = await debugFixture("stepping");
    await runTo(session, "stepping/app.c", "recursion");
    const { step } = await session.request("cheriot/position");
    const [before] = await threadsOf(session);
    const top = before.stack.start + before.stack.size;
    assert.equal(before.stack.used, top - Number((await session.evaluate("(unsigned)$sp")).result));

    await runTo(session, "stepping/app.c", "factorial-base");
    const [deep] = await threadsOf(session);
    assert.ok(deep.stack.highWater > before.stack.highWater);
    await runTo(session, "stepping/app.c", "nested-compartments");
    const [after] = await threadsOf(session);
    assert.equal(after.stack.used, before.stack.used);
    assert.ok(after.stack.highWater >= deep.stack.highWater);

    await session.travel(step);
    assert.deepEqual((await threadsOf(session))[0], before);
  });

  it("shows a stack that has overflowed", async () => {
    const session = await debugFixture("hostile-recursion");
    await session.expectFault();
    const [{ stack }] = await threadsOf(session);
    // The last frame, of 32 bytes, does not fit.
    assert.ok(stack.size - stack.highWater <= 32);
    assert.ok(stack.used > stack.size && stack.used <= stack.size + 32);
  });

  it("answers for a thread whose trusted stack is corrupt", async () => {
    const session = await debugFixture("hostile-trusted-stack");
    await session.expectFault();
    assert.match(await session.console("threads"), /1 run +running +1 +unknown/);
  });
});

describe("an idle core", () => {
  it("is no deadlock while a thread waits for an interrupt", async () => {
    const session = await debugFixture("interrupt-wait");
    await session.resume();
    await session.waitForOutput("Waiting\n");
    await assert.rejects(session.wait({ timeout: 300 }));
    await session.pause();
    assert.equal((await threadsOf(session))[0].waitingFor, "an interrupt");
  });
});

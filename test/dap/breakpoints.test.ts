import assert from "node:assert/strict";
import { marker } from "../support/markers";
import { debugFixture } from "../support/session";
import { assertAt, breakAtMarker, pcOf, stoppedAt, valueOf } from "../support/stops";

const APP = "stepping/app.c";

async function quiet(options = {}) {
  const session = await debugFixture("stepping", options);
  await session.stopOn({});
  return session;
}

/** The value of an expression at each stop from here to the exit. */
async function valuesAtStops(session, expression) {
  const values = [];
  while ((await session.run()).kind === "stopped") values.push(await valueOf(session, expression));
  return values.join(" ");
}

describe("line breakpoints", () => {
  it("stop once in every inlined copy", async () => {
    const session = await quiet();
    await breakAtMarker(session, APP, "square");
    assert.equal(await valuesAtStops(session, "value"), "9 2 3");
  });

  it("stop in the caller on a line that holds an inlined call", async () => {
    const session = await stoppedAt("stepping", APP, "nested-inline");
    assert.equal((await session.stack())[0].name, "run");
  });

  it("stop once at the head of a loop, and on each turn in its body", async () => {
    const session = await quiet();
    await breakAtMarker(session, APP, "loop");
    await breakAtMarker(session, APP, "loop-body");
    assert.equal(await valuesAtStops(session, "counter"), "0 0 0 1 3 6");
  });

  it("move from a function's heading to its first statement, and name their hit", async () => {
    const session = await quiet();
    const { path, line } = marker(APP, "add");
    const breakpoint = await session.breakAt(path, line - 1);
    assert.equal(breakpoint.line, line);
    assert.deepEqual((await session.expectStop()).hitBreakpointIds, [breakpoint.id]);
  });

  it("say why they cannot bind", async () => {
    const session = await quiet();
    const { path, line } = marker(APP, "add");
    await assert.rejects(session.breakAt(path, 2), /Line 2 has no code/);
    await assert.rejects(session.breakAt("nowhere.c", 2), /no line information for nowhere\.c/);
    await assert.rejects(session.breakAt(path, line, { condition: "1 +" }), /Cannot break/);
    await assert.rejects(session.breakAt(path, line, { hitCondition: "x" }), /not a hit count/);
  });

  for (const [options, expected] of [
    [{ condition: "index % 2 == 1" }, "1 3"],
    [{ hitCondition: "3" }, "2"],
    [{ hitCondition: ">= 4" }, "3 4"],
    [{ hitCondition: "% 2" }, "1 3"],
    [{ condition: "index > 1", hitCondition: "2" }, "3"],
  ]) {
    it(`obey ${JSON.stringify(options)}`, async () => {
      const session = await quiet();
      await breakAtMarker(session, APP, "loop-body", options);
      assert.equal(await valuesAtStops(session, "index"), expected);
    });
  }

  it("stop, and say so, where their condition cannot be evaluated", async () => {
    const session = await quiet();
    await breakAtMarker(session, APP, "call", { condition: "missing == 1" });
    await session.expectStop("breakpoint");
    assert.match(session.log, /"missing == 1" cannot be evaluated/);
  });

  it("log without stopping", async () => {
    const session = await quiet();
    await breakAtMarker(session, APP, "factorial", { logMessage: "n={n} \\{hex\\} {n * 8,x}" });
    await session.expectExit();
    assert.match(session.log, /n=4 \{hex\} 0x20\nn=3 \{hex\} 0x18\n/);
  });

  it("list where they can be set", async () => {
    const session = await quiet();
    const { path, line } = marker(APP, "add");
    const request = { source: { path }, line: line - 3, endLine: line + 2 };
    const { breakpoints } = await session.request("breakpointLocations", request);
    assert.deepEqual([...new Set(breakpoints.map((at) => at.line - line))], [-1, 0, 1]);
  });

  it("can be set while the firmware runs, and outlast a restart", async () => {
    const session = await debugFixture("hostile-spin");
    await session.resume();
    await breakAtMarker(session, "hostile-spin.S", "spin");
    assert.equal((await session.wait()).reason, "breakpoint");
    await session.restart();
    assert.equal((await session.wait()).reason, "breakpoint");
  });
});

describe("function breakpoints", () => {
  it("stop in bodies and in inlined copies", async () => {
    const session = await quiet();
    await session.breakIn("sum_of_squares");
    await session.breakIn("add_swapped");
    await session.expectStop("function breakpoint");
    await assertAt(session, APP, "sum-of-squares");
    await session.expectStop("function breakpoint");
    await assertAt(session, APP, "tail-call");
  });

  it("stop on each entry to a compartment", async () => {
    const session = await quiet();
    await session.breakIn("compartment:service");
    for (const line of ["double", "nested", "crash"]) {
      await session.expectStop();
      await assertAt(session, "stepping/service.c", line);
    }
    await session.expectExit();
  });

  it("say what is missing", async () => {
    const session = await quiet();
    await assert.rejects(session.breakIn("absent"), /function named absent/);
    await assert.rejects(session.breakIn("compartment:absent"), /the image has .*service/);
  });
});

describe("instruction breakpoints", () => {
  it("stop at their address, and refuse one that is odd or has no memory", async () => {
    const session = await stoppedAt("stepping", APP, "factorial");
    const pc = await pcOf(session);
    const { breakpoints } = await session.request("setInstructionBreakpoints", {
      breakpoints: [pc, pc + 1, 16].map((at) => ({ instructionReference: `0x${at.toString(16)}` })),
    });
    assert.deepEqual(
      breakpoints.map(({ verified }) => verified),
      [true, false, false],
    );
    assert.equal(await valuesAtStops(session, "n"), "3 2 1");
  });
});

describe("data breakpoints", () => {
  it("stop after a write, with the old value and the new", async () => {
    const session = await stoppedAt("stepping", APP, "call");
    await session.watch("counter", { condition: "counter > 3" });
    const stop = await session.expectStop("data breakpoint");
    assert.match(stop.description, /counter is written by run at app\.c:\d+: 3 → 6/);
  });

  it("tell reads from writes", async () => {
    const counts = {};
    for (const access of ["read", "write", "readWrite"]) {
      const session = await quiet();
      await session.watch("counter", { access });
      counts[access] = (await valuesAtStops(session, "0")).split(" ").length;
    }
    assert.deepEqual(counts, { read: 6, write: 5, readWrite: 11 });
  });

  it("end with the call that their local lives in", async () => {
    const session = await stoppedAt("stepping", "stepping/service.c", "double");
    await session.watch("doubled");
    await session.expectStop("data breakpoint");
    await session.expectExit();
  });

  it("refuse what is not in memory", async () => {
    const session = await stoppedAt("stepping", APP, "call");
    await assert.rejects(session.watch("$a0"), /not in memory/);
  });
});

describe("stopOnEntry", () => {
  it("stops in the first thread's entry function, and in no other", async () => {
    const session = await quiet({ stopOnEntry: true });
    assert.equal((await session.expectStop("entry")).threadId, 1);
    await assertAt(session, APP, "call");
    await session.expectExit();
  });

  it("stops at the first instruction of bare-metal firmware", async () => {
    const session = await debugFixture("bare-metal", { stopOnEntry: true });
    await session.expectStop("entry");
    await assertAt(session, "bare-metal.S", "start");
  });
});

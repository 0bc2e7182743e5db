import assert from "node:assert/strict";
import { marker } from "../support/markers";
import { debugFixture } from "../support/session";
import { assertAt, stoppedAt } from "../support/stops";

const lineOf = (name: string) => marker("outlined.c", name).line;

describe("a sequence that the compiler has outlined", () => {
  it("faults on behalf of the line that calls it, with that line's variables", async () => {
    const session = await debugFixture("outlined");
    const { threadId } = await session.expectStop("exception");
    const [outlined, caller] = await session.stack();
    assert.deepEqual([outlined.name, outlined.source], ["OUTLINED_FUNCTION_0", undefined]);
    assert.deepEqual([caller.name, caller.line], ["fill", lineOf("store")]);
    const { description } = await session.request("exceptionInfo", { threadId });
    assert.match(description, /\$ca2 \(from values\)/);

    const bounded = (await session.provenance("$ca2")).findLast(
      ({ kind }) => kind === "bounds-set",
    );
    assert.equal(bounded.line, lineOf("narrow"));
    const { events } = await session.request("cheriot/timeline");
    assert.equal(events[0].line, lineOf("store"));
  });

  it("is nothing to step into", async () => {
    const session = await stoppedAt("outlined", "outlined.c", "narrow");
    const [{ id: frameId }] = await session.stack();
    assert.deepEqual((await session.request("stepInTargets", { frameId })).targets, []);
    await session.stepIn();
    await assertAt(session, "outlined.c", "call");
  });
});

import assert from "node:assert/strict";
import { marker } from "../support/markers";
import { pcOf, stoppedAt } from "../support/stops";

const list = async (session, address, instructionOffset, instructionCount) => {
  const memoryReference = `0x${address.toString(16)}`;
  const request = { memoryReference, instructionOffset, instructionCount };
  return (await session.request("disassemble", request)).instructions;
};

describe("disassembly", () => {
  it("shows symbols, source lines and the names of jumps' targets", async () => {
    const session = await stoppedAt("bare-metal", "bare-metal.S", "call");
    const [call] = await list(session, await pcOf(session), 0, 1);
    const { path, line } = marker("bare-metal.S", "call");
    assert.deepEqual([call.symbol, call.location.path, call.line], ["start", path, line]);
    assert.match(call.instruction, /^cjal .*<print>$/);
  });

  it("gives the same instructions from either direction", async () => {
    const session = await stoppedAt("stepping", "stepping/app.c", "call");
    const forwards = await list(session, await pcOf(session), 0, 60);
    assert.deepEqual(await list(session, Number(forwards[50].address), -50, 60), forwards);
    assert.deepEqual(await list(session, await pcOf(session), 10, 5), forwards.slice(10, 15));
  });

  it("pads with invalid entries where there is no memory", async () => {
    const session = await stoppedAt("bare-metal", "bare-metal.S", "call");
    const listed = await list(session, 0x80000000, -3, 4);
    assert.deepEqual(
      listed.map(({ presentationHint }) => presentationHint),
      ["invalid", "invalid", "invalid", undefined],
    );
    assert.equal((await list(session, 0, -5, 10)).length, 10);
  });

  it("lists the image's sources", async () => {
    const session = await stoppedAt("bare-metal", "bare-metal.S", "call");
    const { sources } = await session.request("loadedSources");
    assert.ok(sources.some(({ path }) => path === marker("bare-metal.S", "call").path));
  });
});

// Firmware under test, from Mocha: `npx mocha --no-config examples/sample.test.mjs`.
import { launch } from "cheriot-debug";
import assert from "node:assert/strict";

describe("the weather station", function () {
  this.timeout(30_000);
  let session;
  beforeEach(async () => {
    session = await launch({ program: "test-fixtures/images/sample.elf" });
  });
  afterEach(() => session.close());

  it("lets the statistics compartment read the samples, and no more", async () => {
    await session.breakIn("compartment:statistics");
    await session.expectStop();
    const { capability } = await session.request("cheriot/capability", { expression: "samples" });
    assert.deepEqual(capability.permissions, ["Load"]);
  });

  it("faults on bounds that the parser set", async () => {
    const fault = await session.expectFault("PROT_CHERI_BOUNDS");
    assert.equal(fault.location.compartment, "statistics");
    assert.equal(fault.cause.compartment, "parser");
    assert.equal((await session.locals()).index.value, "3");
  });

  it("drops the packet and carries on", async () => {
    await session.stopOn({ capability: '$compartment != "statistics"', trap: true });
    await session.expectExit(0);
    assert.match(session.output, /Dropped it/);
  });
});

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { CLI, fixture } from "../support/paths";

const inspect = (name: string, ...options: string[]) =>
  spawnSync(process.execPath, [CLI, "inspect", fixture(name), ...options], { encoding: "utf8" });

describe("cheriot-debug inspect", () => {
  it("lists exports, imports, quotas and threads", () => {
    const { stdout, status } = inspect("sample");
    assert.equal(status, 0);
    assert.match(stdout, /^ {4}summarise \(interrupts enabled\), called from parser$/m);
    assert.match(stdout, /^ {4}allocator: heap_allocate, heap_free$/m);
    assert.match(stdout, /an allocator quota of 4096 bytes/);
    assert.match(stdout, /^ {2}2: report_status in station, priority 2, 512 bytes of stack$/m);
  });

  it("gives compartments and threads as JSON", () => {
    const { compartments, threads } = JSON.parse(inspect("sample-2024", "--json").stdout);
    assert.deepEqual(compartments.find(({ name }) => name === "debug").mmio, [
      { device: "uart", start: 0x10000000, length: 0x100, permissions: ["Load", "Store"] },
    ]);
    assert.deepEqual(
      threads.map(({ name }) => name),
      ["receive_packets", "report_status"],
    );
  });

  it("says who can reach a device, by its name or an address in it", () => {
    const expected =
      "uart at 0x10000000-0x10000100\n  library debug (Load, Store), called from station\n";
    assert.equal(inspect("sample", "--device", "UART").stdout, expected);
    assert.equal(inspect("sample", "--device", "0x10000004").stdout, expected);
  });

  it("names the devices that there are, when asked for another", () => {
    const { stderr, status } = inspect("sample", "--device", "gpio");
    assert.equal(status, 2);
    assert.match(stderr, /^cheriot-debug: No compartment .* "gpio"; the image imports clint, uart/);
  });

  it("refuses bare-metal firmware in one sentence", () => {
    const { stderr, status } = inspect("bare-metal");
    assert.equal(status, 2);
    assert.match(stderr, /^cheriot-debug: .* has no table of compartments.*\.\n$/);
  });
});

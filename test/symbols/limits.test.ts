import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { ROOT } from "../support/paths";

// One unit of 30 million entries, each a single byte.
const FLOOD = `
  const { symbolsOf, u16, u32 } = require("./test/symbols/dwarf-builder");
  const info = Buffer.alloc(30e6, 1);
  info.set([...u32(info.length - 4), ...u16(4), ...u32(0), 4]);
  const { symbols, warnings } = symbolsOf({ info, abbrev: [1, 0x34, 0, 0, 0, 0] });
  symbols.typeNamed("T");
  console.log(warnings.join());
`;

describe("debug information past the limits", () => {
  it("is cut off within a cap on memory and time", function () {
    this.timeout(0);
    const options = ["--max-old-space-size=512", "-r", "tsx/cjs", "-e", FLOOD];
    const output = execFileSync(process.execPath, options, { cwd: ROOT, timeout: 100_000 });
    assert.match(output.toString(), /more than four million records/);
  });
});

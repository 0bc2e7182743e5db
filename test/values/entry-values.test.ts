import assert from "node:assert/strict";
import { Expression } from "../../adapter/debugger/expressions/expression";
import { address, die, symbolsOf, unit } from "../symbols/dwarf-builder";
import { stopAt } from "./stopped";

const REG_A0 = 0x5a;
const ENTRY_VALUE_OF_A0 = [0xa3, 1, REG_A0, 0x9f];
const LITERAL_9 = 0x39;

describe("an argument that has been overwritten", () => {
  /** The fixture's real stack, described as an optimising compiler might have. */
  function print(isDirect: boolean, tailCallsItself: boolean) {
    const { debuggee, frames } = stopAt("twice");
    const [inner, outer] = frames.map(
      ({ activation }) => debuggee.symbols.functionAt(activation.lookupPc).ranges[0],
    );
    const code = ({ start, end }) => ({ lowPc: address(start), highPc: end - start });
    const int = die("base", { name: "int", encoding: 5, byteSize: 4 });
    const other = die("function", { name: "other", declaration: 1 });
    const callee = die(
      "function",
      { name: "callee", ...code(inner) },
      die("parameter", { name: "n", type: int, location: ENTRY_VALUE_OF_A0 }),
    );
    if (tailCallsItself)
      callee.children.push(
        die("callSite", { callPc: address(inner.start), callOrigin: callee, tailCall: 1 }),
      );
    const site = die(
      "callSite",
      { callReturnPc: address(frames[1].activation.pc), callOrigin: isDirect ? callee : other },
      die("callSiteParameter", { location: [REG_A0], callValue: [LITERAL_9] }),
    );
    const entries = [int, other, callee, die("function", { name: "caller", ...code(outer) }, site)];
    const { symbols } = symbolsOf({
      ...unit(5, entries, { highPc: 0xf0000000 }),
      frame: debuggee.symbols.elf.section(".debug_frame").bytes,
    });
    return new Expression("n").print({ ...debuggee, symbols }, frames[0]);
  }

  it("is recovered from the record of the call", () => assert.equal(print(true, false), "9"));

  it("stays optimised out if a tail call may have come in between", () => {
    assert.deepEqual(
      [print(false, false), print(true, true)],
      ["<optimised out>", "<optimised out>"],
    );
  });
});

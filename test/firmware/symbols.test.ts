import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { Expression } from "../../adapter/debugger/expressions/expression";
import { formatValue } from "../../adapter/debugger/values/format";
import { FrameValues } from "../../adapter/debugger/values/frame-values";
import { holderOfRegister } from "../../adapter/debugger/values/holders";
import { globalNodes, localNodes, registerNodes } from "../../adapter/debugger/values/scopes";
import { childrenOf } from "../../adapter/debugger/values/tree";
import { Elf } from "../../adapter/symbols/elf/elf";
import { Symbols } from "../../adapter/symbols/symbols";
import { typeName } from "../../adapter/symbols/types";
import { Register } from "../../emulator/capability";
import { firmware, fixture } from "../support/paths";
import { boot, codeFrames } from "../values/stopped";

const SYMBOLIZER = `llvm-symbolizer${process.env.LLVM_SUFFIX ?? "-22"}`;

/** For each address, its frames as `name file:line:column`, innermost first. */
function symbolize(file: string, addresses: number[]): string[][] {
  const options = ["--output-style=JSON", "--functions=short", `--obj=${file}`];
  const output = execFileSync(SYMBOLIZER, options, {
    input: addresses.join("\n"),
    maxBuffer: 2 ** 30,
  });
  return output
    .toString()
    .trim()
    .split("\n")
    .map((line) =>
      JSON.parse(line)
        .Symbol.filter(({ FileName }) => FileName)
        .map(
          ({ FunctionName, FileName, Line, Column }) =>
            `${FunctionName} ${path.posix.normalize(FileName)}:${Line}:${Column}`,
        ),
    );
}

/** Where a function has only a linkage name we show that, and llvm-symbolizer shows nothing. */
const shortName = (scope) =>
  !scope || scope.simpleName.startsWith("_GLOBAL__") ? "" : scope.simpleName;

describe("lines and inlined frames", () => {
  const images = { "test-suite": firmware, "cheri_sanity.elf": firmware, stepping: fixture };
  for (const [name, find] of Object.entries(images)) {
    it(`agree with llvm-symbolizer at every instruction of ${name}`, () => {
      const elf = new Elf(readFileSync(find(name)));
      const symbols = new Symbols(elf);
      symbols.onWarning(assert.fail);
      const addresses = elf.sections
        .filter(({ executable }) => executable)
        .flatMap(({ start, end }) =>
          Array.from({ length: (end - start) / 2 }, (_, index) => start + 2 * index),
        );
      const expected = symbolize(find(name), addresses);
      assert.ok(expected.filter(({ length }) => length > 0).length > 1000);
      addresses.forEach((pc, index) => {
        const chain = symbols.inlineChain(pc);
        const frames = symbols
          .positionsAt(pc)
          .flatMap((at, depth) =>
            at ? `${shortName(chain[depth])} ${at.file}:${at.line}:${at.column ?? 0}` : [],
          );
        assert.deepEqual(frames.reverse(), expected[index], `at 0x${pc.toString(16)}`);
      });
    });
  }
});

describe("the variables of test-suite", () => {
  it("show the overflowing array at the first fault", () => {
    const debuggee = boot(firmware("test-suite"));
    debuggee.target.run(374_903);
    const [lambda, outer] = codeFrames(debuggee);
    const print = (text) => new Expression(text).print(debuggee, outer);
    assert.deepEqual(["sizeof(x)", "x.base == $cs0.base", "recoveryBehaviour"].map(print), [
      "64",
      "true",
      "ForceUnwind",
    ]);
    assert.deepEqual(holderOfRegister(debuggee, lambda, Register.s0), {
      name: "x",
      relation: "is",
    });
  });

  it("all render, and evaluate back to themselves, over two thousand stops", () => {
    const debuggee = boot(firmware("test-suite"));
    debuggee.symbols.onWarning(assert.fail);
    const shown = new Set<string>();
    const check = (node, frame, depth: number) => {
      if (!node.value) return;
      const text = formatValue(debuggee, node.value);
      shown.add(`${typeName(node.value.type)} = ${text}`);
      if (node.expression && !node.isVirtual && !node.isBase && depth > 0) {
        assert.equal(
          new Expression(node.expression).print(debuggee, frame),
          text,
          `${node.expression} in ${frame.name}`,
        );
      }
      if (depth > 0)
        childrenOf(debuggee, node)
          ?.named()
          .forEach((child) => check(child, frame, depth - 1));
    };
    let stops = 0;
    for (; debuggee.target.run(2801).kind !== "exit"; stops++) {
      const isThorough = stops % 25 === 0;
      for (const frame of codeFrames(debuggee)) {
        const values = new FrameValues(debuggee, frame);
        const nodes = [
          ...localNodes(values),
          ...(isThorough ? [...globalNodes(values), ...registerNodes(values)] : []),
        ];
        nodes.forEach((node) => check(node, frame, isThorough ? 2 : 0));
      }
    }
    assert.ok(stops > 2000);
    const expected = [
      /^Timeout = \d+ ticks? remaining/,
      /^std::vector<void \*> = size=\d+/,
      /CHERI::Capability<\w+> = 0x\w+ \(v:1/,
      /PermissionSet = .*\{/,
      /an object of type MallocKey, owned by alloc/,
      /std::array<std::string_view, 22> = \{"Invalid", "CZR"/,
    ];
    for (const pattern of expected)
      assert.ok(
        [...shown].some((line) => pattern.test(line)),
        String(pattern),
      );
  });
});

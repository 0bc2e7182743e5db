import { readFileSync } from "node:fs";
import fc from "fast-check";
import { formatValue } from "../../adapter/debugger/values/format";
import { FrameValues } from "../../adapter/debugger/values/frame-values";
import { holderOfRegister } from "../../adapter/debugger/values/holders";
import { globalNodes, localNodes } from "../../adapter/debugger/values/scopes";
import { childrenOf } from "../../adapter/debugger/values/tree";
import { Elf } from "../../adapter/symbols/elf/elf";
import { Symbols } from "../../adapter/symbols/symbols";
import { typeName } from "../../adapter/symbols/types";
import { UserError } from "../../support/errors";
import { seeded } from "../support/fuzz";
import { fixture } from "../support/paths";
import { stopAt } from "../values/stopped";

describe("a mutated image", function () {
  this.timeout(0);
  const original = readFileSync(fixture("values"));
  const extents = new Elf(original).sections
    .filter(({ name, bytes }) => bytes.length > 0 && /^\.(debug_|symtab|strtab)/.test(name))
    .map(({ bytes }) => [bytes.byteOffset - original.byteOffset, bytes.length]);
  const headers = [
    [0, 52],
    [original.readUInt32LE(32), original.length - original.readUInt32LE(32)],
  ];
  let stopped;
  before(() => (stopped = stopAt()));

  const byte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff), fc.nat(0xff));
  const edits = (places) =>
    fc.constantFrom(...places).chain(([start, length]) =>
      fc.array(fc.tuple(fc.noBias(fc.integer({ min: start, max: start + length - 1 })), byte), {
        minLength: 1,
        maxLength: 40,
        size: "max",
      }),
    );

  function readEverything(changes: [number, number][]) {
    const bytes = Buffer.from(original);
    for (const [at, value] of changes) bytes[at] = value;
    const symbols = new Symbols(new Elf(bytes));
    const everywhere = { start: 0, end: 2 ** 32 };
    for (const { start } of symbols.rowsIn(everywhere).filter((_, index) => index % 25 === 0)) {
      symbols.positionsAt(start);
      symbols.nameAt(start);
      symbols.unwindRulesAt(start);
    }
    symbols.sourceFiles.forEach((file) => symbols.inlinedCallsIn(file));
    symbols.globalsOverlapping(everywhere);
    symbols.table.overlapping(everywhere);
    const debuggee = { ...stopped.debuggee, symbols };
    const values = new FrameValues(debuggee, stopped.frames[0]);
    for (const node of [...localNodes(values), ...globalNodes(values)]) {
      typeName(node.value.type);
      formatValue(debuggee, node.value);
      const children = childrenOf(debuggee, node);
      children?.named();
      children?.elements?.at(0);
    }
    holderOfRegister(debuggee, stopped.frames[0], 10);
  }

  it("is read without an exception, whatever its debug sections and symbols hold", () => {
    fc.assert(fc.property(edits(extents), readEverything), { ...seeded(60), endOnFailure: true });
  });

  it("is read, or refused with a sentence, whatever its headers hold", () => {
    const property = fc.property(edits(headers), (changes) => {
      try {
        readEverything(changes);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    });
    fc.assert(property, { ...seeded(30), endOnFailure: true });
  });
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { decodeBytes, disassemble } from "../../emulator/isa";
import { firmware } from "../support/paths";

const ROW = /^([0-9a-f]{8}): ((?:[0-9a-f]{2} )+) *\t([^<\n]+)/gm;

/** Spells the moves as newer versions of LLVM do. */
const modernised = (text: string) =>
  text
    .trim()
    .replaceAll(/\s+/g, " ")
    .replace(/^addi (\w+), zero,/, "li $1,")
    .replace(/^mv (\w+), zero$/, "li $1, 0")
    .replace(/^add (\w+), zero,/, "mv $1,");

describe("the disassembler", () => {
  for (const name of ["cheri_sanity.dis", "coremark.dis"]) {
    it(`agrees with ${name}`, () => {
      const rows = [...readFileSync(firmware(name), "utf8").matchAll(ROW)]
        .map(([, address, bytes, text]) => ({
          actual: disassemble(
            decodeBytes(Buffer.from(bytes.replaceAll(" ", ""), "hex"))!,
            parseInt(address, 16),
          ),
          expected: modernised(text),
        }))
        // The listings also decode strings, as hints and as what CHERIoT does not have.
        .filter(({ expected }) => !/^c\.|ustatus/.test(expected));
      assert.ok(rows.length > 2000);
      assert.deepEqual(
        rows.filter(({ actual, expected }) => actual !== expected),
        [],
      );
    });
  }
});

import assert from "node:assert/strict";
import { Expression } from "../../adapter/debugger/expressions/expression";
import { framesOf } from "../../adapter/debugger/stack/frames";
import { Rtos } from "../../adapter/rtos/rtos";
import { Symbols } from "../../adapter/symbols/symbols";
import { bootImage } from "../emulator/support/images";
import { marker } from "../support/markers";
import { fixture } from "../support/paths";

export function boot(file: string) {
  const { machine: target, elf } = bootImage(file, { engine: "interpreter" });
  const symbols = new Symbols(elf);
  return { target, symbols, rtos: Rtos.detect(target, symbols) };
}

export const codeFrames = (debuggee) =>
  [...framesOf(debuggee)].filter(({ kind }) => kind === "code");

/** The `values` fixture, stopped at a marked line, with no protocol in between. */
export function stopAt(name = "all") {
  const debuggee = boot(fixture("values"));
  const { line } = marker("values/app.cc", name);
  const file = debuggee.symbols.sourceFiles.find((each) => each.endsWith("/app.cc"));
  const row = debuggee.symbols.rowsOfFile(file).find((each) => each.line === line);
  const stop = debuggee.target.run(5_000_000, {
    breakpoints: [{ start: row.start, end: row.start + 1 }],
  });
  assert.equal(stop.kind, "breakpoint");
  const frames = codeFrames(debuggee);
  const print = (text: string) => new Expression(text).print(debuggee, frames[0]);
  return { debuggee, frames, print };
}

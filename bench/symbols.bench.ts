// What debug information costs, and whether that grows in proportion to its size.
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Elf } from "../adapter/symbols/elf/elf";
import { Symbols } from "../adapter/symbols/symbols";
import { firmware, fixture, hasFirmware } from "../test/support/paths";
import type { Report } from "./main";

const EVERYWHERE = { start: 0, end: 2 ** 32 };
const RUNS = 5;

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

/** The image with all its compilation units there several times over. */
function repeated(file: Buffer, times: number): Elf {
  const elf = new Elf(file);
  const info = elf.section(".debug_info");
  Object.assign(info, { bytes: Buffer.concat(Array(times).fill(info.bytes)) });
  return elf;
}

function firstStop(symbols: Symbols, pc: number) {
  symbols.positionsAt(pc);
  symbols.unwindRulesAt(pc);
  for (const scope of symbols.inlineChain(pc)) scope.variablesAt(pc).map(({ type }) => type);
}

function everything(symbols: Symbols) {
  symbols.rowsIn(EVERYWHERE);
  symbols.globalsOverlapping(EVERYWHERE);
  symbols.functionsNamed("main");
  symbols.typeNamed("Timeout");
}

/** The median of CPU time, and of the heap that stays in use. */
function cost(elf: Elf, read: (symbols: Symbols) => void): string {
  // Were one sample's data let go during the next, it would cancel what that one adds.
  const kept: Symbols[] = [];
  const samples = Array.from({ length: RUNS }, () => {
    collect();
    const [before, start] = [process.memoryUsage().heapUsed, process.cpuUsage()];
    const symbols = new Symbols(elf);
    kept.push(symbols);
    read(symbols);
    const { user, system } = process.cpuUsage(start);
    collect();
    return [(user + system) / 1000, (process.memoryUsage().heapUsed - before) / 2 ** 20];
  });
  const median = (column: number) =>
    samples.map((sample) => Number(sample[column])).sort((a, b) => a - b)[RUNS >> 1];
  return `${median(0).toFixed(0)} ms, ${median(1).toFixed(1)} MiB`;
}

export function measure(report: Report) {
  const name = hasFirmware("test-suite") ? "test-suite" : "sample";
  const file = readFileSync(name === "sample" ? fixture(name) : firmware(name));
  const rows = new Symbols(new Elf(file)).rowsIn(EVERYWHERE);
  const pc = rows[rows.length >> 1].start;
  for (const times of [1, 10]) {
    const elf = repeated(file, times);
    report(
      `${name}, units x${times}: one stop's lines and variables`,
      cost(elf, (symbols) => firstStop(symbols, pc)),
    );
    report(`${name}, units x${times}: every line and name`, cost(elf, everything));
  }
}

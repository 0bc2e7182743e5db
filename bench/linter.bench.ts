import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { Linter } from "../linter/linter";
import { Projects } from "../linter/project/project";
import { CLI, firmware, hasFirmware, ROOT } from "../test/support/paths";
import type { Report } from "./main";

const RTOS = "cheriot-rtos-current";
const LINES = 2000;
const EDITS = 21;

export async function measure(report: Report) {
  const linter = await Linter.create();

  /** As the language server checks it: the headers are known, and the text is new each time. */
  function edit(label: string, file: string, text: string) {
    const settings = new Projects().settingsFor(file);
    const middle = text.indexOf(";\n", text.length / 2) + 1;
    const times = Array.from({ length: EDITS }, (_, count) => {
      const start = performance.now();
      linter.sources.refresh();
      linter.lint(
        file,
        `${text.slice(0, middle)} int typed${count};${text.slice(middle)}`,
        settings,
      );
      return performance.now() - start;
    }).sort((a, b) => a - b);
    report(
      `an edit to ${label}, ${text.split("\n").length} lines (median)`,
      `${times[EDITS >> 1].toFixed(0)} ms`,
    );
  }

  edit("C that is all findings", path.join(ROOT, "bench/dense.c"), denseSource());
  if (!hasFirmware(RTOS)) return report("CHERIoT RTOS", "not found; see docs/testing.md");
  const allocator = path.join(firmware(RTOS), "sdk/core/allocator/alloc.h");
  edit("the RTOS's allocator", allocator, readFileSync(allocator, "utf8"));
  const start = performance.now();
  const { stderr } = spawnSync(process.execPath, [CLI, "lint", firmware(RTOS)], {
    encoding: "utf8",
  });
  report(
    `the whole RTOS: ${stderr.trim()}`,
    `${((performance.now() - start) / 1000).toFixed(1)} s`,
  );
}

/** The rules' own cases, with a line for each statement. */
function denseSource() {
  const folder = path.join(ROOT, "test/linter/cases");
  const cases = readdirSync(folder)
    .filter((name) => name.endsWith(".c"))
    .map((name) => readFileSync(path.join(folder, name), "utf8").replace(/([;{}]) /g, "$1\n"));
  let count = 0;
  const renamed = cases
    .join("")
    .repeat(2)
    .replace(/\b[a-h](?=\()/g, () => `f${count++}`);
  return renamed.split("\n").slice(0, LINES).join("\n");
}

// The measurements run bundled, as the product does: the bundler inlines the emulator's constants.
import { buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { Report } from "./main";

export function measure(report: Report): void {
  const folder = mkdtempSync(path.join(tmpdir(), "cheriot-bench-"));
  try {
    const outfile = path.join(folder, "history.cjs");
    const entryPoints = [path.join(__dirname, "history/measure.ts")];
    buildSync({ entryPoints, outfile, bundle: true, platform: "node" });
    const script = `require(process.argv[1]).measure((...row) => console.log(row.join("\\t")))`;
    const rows = execFileSync(process.execPath, ["-e", script, outfile], { encoding: "utf8" });
    for (const row of rows.trimEnd().split("\n")) report(...(row.split("\t") as [string, string]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

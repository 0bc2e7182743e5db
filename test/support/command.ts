import { spawnSync } from "node:child_process";
import { CLI } from "./paths";

/** Runs the built command to its end. Its output is read as Latin-1, so that every byte survives. */
export function command(args: string[], input = "") {
  const options = { input, encoding: "latin1", timeout: 60_000, maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], options);
  return { status, stdout, stderr, lines: stderr.trimEnd().split("\n") };
}

import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

/** In the order of the enum in the fixture. Each round is some tens of thousands of steps. */
export const WORKLOADS = [
  "calls",
  "pointer chasing",
  "memory copies",
  "arithmetic",
  "compartment calls",
];
export const PLAIN_WORKLOADS = 4;

const MARKER = "workload\0\0\0\0\x01\0\0\0";

/** Writes a copy of an image that runs one workload for so many rounds, and gives its path. */
export function configure(image: string, folder: string, workload: number, rounds: number): string {
  const bytes = readFileSync(image);
  const at = bytes.indexOf(MARKER, 0, "latin1");
  if (at < 0) throw new Error(`${image} has no workload settings.`);
  bytes.writeInt32LE(workload, at + 8);
  bytes.writeInt32LE(rounds, at + 12);
  const file = path.join(folder, `${workload}-${rounds}-${path.basename(image)}`);
  writeFileSync(file, bytes);
  return file;
}

/** Runs a command several times, and gives the quickest run. */
export function quickest(times: number, command: string, args: string[]) {
  const runs = Array.from({ length: times }, () => {
    const start = performance.now();
    const { status, stderr, error } = spawnSync(command, args, {
      stdio: ["ignore", "ignore", "pipe"],
    });
    if (error) throw error;
    return { status, stderr: stderr.toString(), seconds: (performance.now() - start) / 1000 };
  });
  return runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));
}

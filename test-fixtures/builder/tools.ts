import { execFileSync } from "node:child_process";
import path from "node:path";

/** Tools run in the package's root and see relative paths, so images name no folder of the host. */
export const ROOT = path.join(__dirname, "../..");
const SUFFIX = process.env.LLVM_SUFFIX ?? "-22";

/** Runs an LLVM tool and returns its standard output. Its diagnostics go to the terminal. */
export function run(tool: string, options: string[], input?: string): Buffer {
  return execFileSync(tool + SUFFIX, options, {
    cwd: ROOT,
    input,
    stdio: ["pipe", "pipe", "inherit"],
    maxBuffer: Infinity,
  });
}

const outputs = new Map<string, Buffer>();

/** Runs clang once for each distinct call: most fixtures share the whole RTOS. */
export function clang(options: string[], input?: string): Buffer {
  const key = JSON.stringify([options, input]);
  const output = outputs.get(key) ?? run("clang", [...options, "-o", "-"], input);
  outputs.set(key, output);
  return output;
}

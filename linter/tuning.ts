import { setFlagsFromString } from "node:v8";
import { setOptimisingThreshold } from "../support/optimiser";

/**
 * Left alone, V8 spends as much processor time on optimising the linter as on running it, and the
 * linter is no faster for it. These hold for the whole process, so only a command may call them.
 */
export function tuneForServer(): void {
  setFlagsFromString("--no-turbo-inlining");
  // The command has raised it for the emulator's sake.
  setOptimisingThreshold(1);
}

/** One pass is over before optimising the parser's WebAssembly has paid off. */
export function tuneForOnePass(): void {
  tuneForServer();
  setFlagsFromString("--no-wasm-dynamic-tiering");
  setFlagsFromString("--no-wasm-tier-up");
}

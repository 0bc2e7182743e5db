#!/usr/bin/env node
/**
 * Starts `main.ts`. Parsing it whole would take longer than most firmware takes to run, so the build
 * splits it into chunks at each `import()`, and writes V8's bytecode beside them.
 */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Script } from "node:vm";
import { setOptimisingThreshold } from "../support/optimiser";

/** The name of the first chunk; the build supplies it. */
declare const MAIN_CHUNK: string;

/** Bytecode suits only the source and the V8 that made it. A chunk's name holds its hash. */
const CACHE_SUFFIX = `.${process.versions.v8}-${process.platform}-${process.arch}.cache`;

/** What a chunk evaluates to. */
type Chunk = (require: typeof load, module: object, __filename: string, __dirname: string) => void;

const loaded = new Map<string, object>();

function readCache(filename: string): Buffer | undefined {
  try {
    return readFileSync(filename + CACHE_SUFFIX);
  } catch {
    return undefined;
  }
}

function writeCache(filename: string, script: Script): void {
  const unfinished = `${filename}.${process.pid}`;
  writeFileSync(unfinished, script.createCachedData());
  renameSync(unfinished, filename + CACHE_SUFFIX);
}

function evaluate(filename: string): object {
  // If V8 rejects the bytecode, it parses the source.
  const cachedData = readCache(filename);
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
  // Only the build sets this.
  if (process.env.CHERIOT_WRITE_CODE_CACHE) process.on("exit", () => writeCache(filename, script));
  const chunk = { exports: {} };
  (script.runInThisContext() as Chunk)(load, chunk, __filename, __dirname);
  // The exports are getters, which would slow every call between chunks. None of them changes.
  return Object.defineProperty({ ...chunk.exports }, "__esModule", { value: true });
}

/** Gives a chunk, or one of Node's modules. */
function load(name: string): unknown {
  if (!name.startsWith("./")) return module.require(name);
  if (!loaded.has(name)) loaded.set(name, evaluate(path.join(__dirname, "chunks", name)));
  return loaded.get(name);
}

// Firmware runs as WebAssembly. Left alone, V8 spends more on optimising the JavaScript around it than
// that takes to run, and with few cores the firmware waits meanwhile. Bytecode is made for one set of
// flags, so this comes before any is read.
setOptimisingThreshold(15);
load(MAIN_CHUNK);

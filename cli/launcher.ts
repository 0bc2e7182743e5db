#!/usr/bin/env node
/**
 * Starts `main.ts` from one of its two bundles. Parsing takes longer than most firmware takes to
 * run, so the debugger's bundle leaves out the linter, and comes with V8's bytecode for it.
 */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { Script } from "node:vm";

/** Of the debugger's bundle; the build supplies it. */
declare const BUNDLE_HASH: string;

const LINTER_COMMANDS = ["lint", "lsp"];
const load = createRequire(__filename);

/** Bytecode suits only the source and the V8 that made it, so the name holds both. */
const CACHE = path.join(
  __dirname,
  `debugger-${BUNDLE_HASH}-${process.versions.v8}-${process.platform}-${process.arch}.cache`,
);

function readCache(): Buffer | undefined {
  try {
    return readFileSync(CACHE);
  } catch {
    return undefined;
  }
}

function writeCache(script: Script): void {
  const unfinished = `${CACHE}.${process.pid}`;
  writeFileSync(unfinished, script.createCachedData());
  renameSync(unfinished, CACHE);
}

function startDebugger(): void {
  const filename = path.join(__dirname, "debugger.js");
  const source = `(function (require, __filename, __dirname) {${readFileSync(filename, "utf8")}\n})`;
  // If V8 rejects the bytecode, it parses the source.
  const script = new Script(source, { filename, cachedData: readCache() });
  // Only the build sets this.
  if (process.env.CHERIOT_WRITE_CODE_CACHE) process.on("exit", () => writeCache(script));
  (script.runInThisContext() as (...scope: unknown[]) => void)(load, filename, __dirname);
}

if (process.argv.some((word) => LINTER_COMMANDS.includes(word))) load("./commands.js");
else startDebugger();

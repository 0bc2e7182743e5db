import { spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-jsonrpc/node";
import { CLI, firmware, hasFirmware, ROOT } from "../test/support/paths";
import type { Report } from "./main";

const RTOS = "cheriot-rtos-current";
const LINES = 2000;
const EDITS = 21;

export async function measure(report: Report) {
  async function edit(label: string, file: string, text: string) {
    const times = (await editTimes(file, text)).sort((a, b) => a - b);
    report(
      `an edit to ${label}, ${text.split("\n").length} lines (median)`,
      `${times[EDITS >> 1].toFixed(0)} ms`,
    );
  }

  await edit("C that is all findings", path.join(ROOT, "bench/dense.c"), denseSource());
  if (!hasFirmware(RTOS)) return report("CHERIoT RTOS", "not found; see docs/testing.md");
  const allocator = path.join(firmware(RTOS), "sdk/core/allocator/alloc.h");
  await edit("the RTOS's allocator", allocator, readFileSync(allocator, "utf8"));
  const start = performance.now();
  const { stderr } = spawnSync(process.execPath, [CLI, "lint", firmware(RTOS)], {
    encoding: "utf8",
  });
  report(
    `the whole RTOS: ${stderr.trim()}`,
    `${((performance.now() - start) / 1000).toFixed(1)} s`,
  );
}

/** From sending each change to the built language server until its diagnostics are back. */
async function editTimes(file: string, text: string) {
  const server = spawn(process.execPath, [CLI, "lsp"]);
  const connection = createMessageConnection(server.stdout, server.stdin);
  const timeOf = async (method: string, parameters: object) => {
    const start = performance.now();
    await new Promise((resolve) => {
      connection.onNotification("textDocument/publishDiagnostics", resolve);
      void connection.sendNotification(method, parameters);
    });
    return performance.now() - start;
  };
  connection.listen();
  const initializationOptions = { enable: "on" };
  await connection.sendRequest("initialize", { capabilities: {}, initializationOptions });
  const uri = pathToFileURL(file).href;
  await timeOf("textDocument/didOpen", { textDocument: { uri, version: 0, text } });
  const middle = text.indexOf(";\n", text.length / 2) + 1;
  const times: number[] = [];
  for (let version = 1; version <= EDITS; version++) {
    const edited = `${text.slice(0, middle)} int typed${version};${text.slice(middle)}`;
    const change = { textDocument: { uri, version }, contentChanges: [{ text: edited }] };
    times.push(await timeOf("textDocument/didChange", change));
  }
  connection.dispose();
  server.kill();
  return times;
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

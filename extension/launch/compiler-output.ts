import path from "node:path";
import { stripVTControlCharacters } from "node:util";

export interface CompilerMessage {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly severity: "error" | "warning";
  readonly text: string;
}

/** xmake puts its own "error: " before the first line of what clang said. */
const MESSAGE = /^(?:(?:error|warning): )?(.+?):(\d+):(\d+): (?:fatal )?(error|warning): (.*)$/;

/** Clang's errors and warnings in a build's output, each once. Paths start at the project. */
export function compilerMessages(output: string, project: string): CompilerMessage[] {
  const messages = new Map<string, CompilerMessage>();
  for (const printed of stripVTControlCharacters(output).split(/[\r\n]+/)) {
    const [, file, line, column, severity, text = ""] = MESSAGE.exec(printed) ?? [];
    if (file === undefined) continue;
    const message: CompilerMessage = {
      file: path.resolve(project, file),
      line: Number(line),
      column: Number(column),
      severity: severity === "error" ? "error" : "warning",
      text,
    };
    messages.set(JSON.stringify(message), message);
  }
  return [...messages.values()];
}

import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import { fileURLToPath, pathToFileURL } from "node:url";
import { UserError } from "../../support/errors";

/** What the client said of itself, and its conventions. Inside, lines and columns start at 1. */
export class Client {
  private readonly lineShift: number;
  private readonly columnShift: number;

  constructor(readonly supports: Dap.InitializeRequestArguments) {
    this.lineShift = supports.linesStartAt1 === false ? 1 : 0;
    this.columnShift = supports.columnsStartAt1 === false ? 1 : 0;
  }

  lineOut(line: number): number {
    return line - this.lineShift;
  }

  lineIn(line: number): number {
    return line + this.lineShift;
  }

  columnOut(column: number): number {
    return column - this.columnShift;
  }

  columnIn(column: number): number {
    return column + this.columnShift;
  }

  pathOut(path: string): string {
    return this.supports.pathFormat === "uri" ? pathToFileURL(path).href : path;
  }

  /** A `file:` URI is accepted whatever the client has declared. */
  pathIn(path: string): string {
    if (!/^file:/i.test(path)) return path;
    try {
      return fileURLToPath(path);
    } catch {
      throw new UserError(`${path} is not the URI of a file on this machine.`);
    }
  }
}

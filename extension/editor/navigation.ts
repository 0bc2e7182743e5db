import path from "node:path";
import * as vscode from "vscode";
import type { CodeLocation } from "../../adapter/dap/protocol";
import { UserError } from "../../support/errors";
import { hex } from "../../support/format";

/** Opens a line among the sources, never over one of our panels. */
export async function showSource(file: string, line: number): Promise<void> {
  const { window } = vscode;
  const editors = window.visibleTextEditors.filter(
    ({ document }) => document.uri.scheme !== "output",
  );
  const editor = editors.find(({ document }) => document.uri.fsPath === file) ?? editors[0];
  const at = new vscode.Position(Math.max(0, line - 1), 0);
  await window.showTextDocument(vscode.Uri.file(file), {
    viewColumn: editor?.viewColumn ?? vscode.ViewColumn.One,
    selection: new vscode.Range(at, at),
  });
}

export async function showLocation({ source, line, pc }: CodeLocation): Promise<void> {
  if (source?.path && line) return showSource(source.path, line);
  throw new UserError(
    source?.name
      ? `${path.basename(source.name)} was not found; say where it is with sourceMap in launch.json.`
      : `The image has no line information for ${hex(pc, 8)}.`,
  );
}

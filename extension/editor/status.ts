import * as vscode from "vscode";
import type { Runs } from "../session/runs";

/** The status bar names the compartment of the selected frame. */
export function activateStatus(context: vscode.ExtensionContext, runs: Runs): void {
  const item = vscode.window.createStatusBarItem("compartment", vscode.StatusBarAlignment.Left);
  item.name = "CHERIoT Compartment";
  item.tooltip = "The compartment or library of the selected frame. Click to see it on the map.";
  const update = () => {
    const module = runs.active?.frames.get(runs.frameId ?? NaN)?.moduleId;
    if (module === undefined) return item.hide();
    item.text = `$(shield) ${String(module).replaceAll("$(", "\\$(")}`;
    item.accessibilityInformation = { label: `Compartment ${module}` };
    item.command = { title: "Show", command: "cheriot.showCompartmentMap", arguments: [module] };
    item.show();
  };
  context.subscriptions.push(
    item,
    runs.focused.event(update),
    runs.stopped.event(update),
    runs.resumed.event(({ isFree }) => isFree && update()),
    runs.ended.event(update),
  );
}

import type { Halt } from "../debugger/execution/monitor";
import { faultReport, stackLines } from "../debugger/faults/report";
import type { Context } from "./context";

/** Sends the `stopped` event, after whatever the console should say about the stop. */
export function announceStop(context: Context, halt: Halt): void {
  const { debug, wire, format } = context;
  const { fault } = debug;
  const file = debug.topFrame()?.position?.file;
  if (file) debug.sources.checkAge(file);
  const [headline] = halt.description?.split("\n") ?? [];
  if (fault)
    context.print(faultReport(fault, stackText(context), format.capabilityStyle), "stderr");
  else if (halt.description) context.print(halt.description);
  wire.send("stopped", {
    reason: halt.reason,
    threadId: debug.threadId,
    allThreadsStopped: true,
    description: fault?.summary ?? headline,
    text: fault?.summary ?? halt.description,
    hitBreakpointIds: halt.breakpointIds?.length ? [...halt.breakpointIds] : undefined,
  });
}

/** The stack of the thread that stopped, with paths that an editor can follow. */
export function stackText({ debug }: Context): string[] {
  return stackLines(debug.frames(debug.threadId), (file) => debug.sources.local(file) ?? file);
}

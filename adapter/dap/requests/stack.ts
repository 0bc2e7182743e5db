import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import { UserError } from "../../../support/errors";
import { hex } from "../../../support/format";
import type { CodeFrame, Frame } from "../../debugger/stack/frame";
import { systemThreadId, threadTitles } from "../../debugger/stack/threads";
import type { Context } from "../context";
import type { Handlers } from "../handlers";

export function stackRequests(context: Context): Handlers {
  const { debug } = context;
  return {
    threads: () => ({ threads: threadTitles(debug) }),
    stackTrace: ({ threadId, startFrame = 0, levels, format }) => {
      debug.control.requireStopped();
      if (!Number.isInteger(threadId) || threadId < 1 || threadId > systemThreadId(debug)) {
        throw new UserError(`There is no thread ${threadId}; the threads request lists them.`);
      }
      const frames = debug.frames(threadId);
      const first = Math.max(0, startFrame);
      const page = frames.slice(first, levels && levels > 0 ? first + levels : undefined);
      return {
        stackFrames: page.map((frame) => stackFrame(context, threadId, frame, format)),
        totalFrames: frames.length,
      };
    },
  };
}

function stackFrame(
  context: Context,
  threadId: number,
  frame: Frame,
  format: Dap.StackFrameFormat = {},
): Dap.StackFrame {
  const id = context.frameId(threadId, frame);
  if (frame.kind === "label") {
    return { id, name: frame.name, line: 0, column: 0, presentationHint: "label" };
  }
  return {
    id,
    name: titleOf(frame, format),
    ...context.position(frame.position),
    instructionPointerReference: hex(frame.activation.pc, 8),
    moduleId: frame.module,
  };
}

function titleOf({ name, module, position }: CodeFrame, format: Dap.StackFrameFormat): string {
  const prefix = format.module && module ? `${module}!` : "";
  return prefix + name + (format.line && position ? `, line ${position.line}` : "");
}

import { instructionAt } from "../../../emulator/isa";
import { isCall } from "../code/flow";
import type { Debuggee } from "../debuggee";
import { currentThreadId } from "../stack/threads";
import { activationsOf } from "../stack/unwind";
import { isSameLine, Origin } from "./origin";
import { type Plan, reach, sitOutTraps } from "./plan";
import { at, EVERYWHERE, isIn } from "./ranges";

/** Runs one instruction of a thread; with `overCalls`, a call counts as one. */
export function* stepInstruction(debuggee: Debuggee, threadId: number, overCalls: boolean): Plan {
  const { target } = debuggee;
  if (currentThreadId(debuggee) !== threadId) {
    const [top] = activationsOf(debuggee, threadId);
    yield* reach(debuggee, threadId, top ? [at(top.pc)] : []);
  }
  const instruction = instructionAt(target, target.pc);
  if (overCalls && instruction && isCall(instruction)) {
    yield* finishCall(debuggee, threadId, target.pc + instruction.length);
  } else {
    yield EVERYWHERE;
    yield* sitOutTraps(debuggee, threadId);
  }
  return { reason: "step" };
}

/** Steps by line where there are lines but no functions; with no lines either, by instruction. */
export function* stepAssembly(debuggee: Debuggee, threadId: number, overCalls: boolean): Plan {
  const { symbols, target } = debuggee;
  const first = symbols.lineAt(target.pc);
  for (;;) {
    const halt = yield* stepInstruction(debuggee, threadId, overCalls);
    if (!first || !isSameLine(first, symbols.lineAt(target.pc))) return halt;
    // The switcher's own instructions change the thread.
    threadId = currentThreadId(debuggee);
  }
}

function* finishCall(debuggee: Debuggee, threadId: number, returnAddress: number): Plan<void> {
  const origin = new Origin(debuggee, threadId);
  const [own, ...outer] = origin.levels;
  const escapes = outer.flatMap(({ ranges }) => (isIn(ranges, returnAddress) ? [] : ranges));
  const ranges = [at(returnAddress), ...new Set(escapes)];
  const isAssembly = !own?.chain.length;
  do yield* reach(debuggee, threadId, ranges);
  while (!origin.running && !(isAssembly && debuggee.target.pc === returnAddress));
}

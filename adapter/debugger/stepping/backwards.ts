// Finds the moment that a step back leads to.
import type { History } from "../../../emulator/history/history";
import { instructionAt } from "../../../emulator/isa";
import type { AddressRange } from "../../../support/range";
import type { Task } from "../../../support/task";
import { Flow } from "../code/flow";
import type { Debuggee } from "../debuggee";
import type { Halt } from "../execution/monitor";
import { type Moment, momentsBefore } from "../execution/search";
import type { CodeFrame } from "../stack/frame";
import { currentThreadId } from "../stack/threads";
import { activationsOf } from "../stack/unwind";
import { isSameLine, type Level, type Origin, type Standing } from "./origin";
import { trapVector } from "./plan";

export type Recorded = Debuggee & { readonly history: History };

interface Sighting extends Omit<Halt, "inlineDepth">, Standing {
  readonly level: Level;
  readonly isInPrologue: boolean;
}

/** The moments, newest first, at which a thread ran in `ranges` and `see` made something of it. */
export async function* sightings<H extends Halt>(
  debuggee: Recorded,
  threadId: number,
  ranges: readonly AddressRange[],
  see: () => H | undefined,
  task: Task,
): AsyncGenerator<Moment & { halt: H }> {
  const monitor = {
    conditions: { breakpoints: ranges },
    onBreakpoint: () => (currentThreadId(debuggee) === threadId ? see() : undefined),
  };
  for await (const moment of momentsBefore(debuggee, debuggee.target.step, [monitor], task)) {
    yield moment as Moment & { halt: H };
  }
}

/** The start of the line that ran before this one, in the same call or in its caller. */
export async function previousLine(
  debuggee: Recorded,
  origin: Origin,
  task: Task,
): Promise<Moment | undefined> {
  const { threadId } = origin;
  const see = (): Sighting | undefined => {
    const level = origin.running;
    const [body] = level?.chain ?? [];
    if (!level || !body) return undefined;
    const isInPrologue = Flow.of(debuggee.symbols, body).isInPrologue(debuggee.target.pc);
    return { reason: "step", threadId, level, isInPrologue, ...origin.standing(level) };
  };
  const ranges = origin.watchedRanges(0, new Set());
  let found: (Moment & { halt: Sighting }) | undefined;
  for await (const moment of sightings(debuggee, threadId, ranges, see, task)) {
    const { level, position, inlineDepth, isInPrologue } = moment.halt;
    if (isInPrologue && (found || level === origin.levels.at(-1))) break;
    if (isInPrologue || !position) continue;
    if (found && !isSameStatement(found.halt, moment.halt)) break;
    const isOwnScope = level.index === 0 && inlineDepth === level.chain.length - 1;
    if (!isOwnScope || !isSameLine(position, origin.position)) found = moment;
  }
  return found;
}

function isSameStatement(later: Sighting, earlier: Sighting): boolean {
  const isSameScope = later.level === earlier.level && later.inlineDepth === earlier.inlineDepth;
  return isSameScope && isSameLine(later.position, earlier.position);
}

/** The thread's last instruction, leaving out what interrupts and yields have run since. */
export async function previousInstruction(
  debuggee: Recorded,
  threadId: number,
  task: Task,
): Promise<Moment | undefined> {
  const { target, history } = debuggee;
  const halt: Halt = { reason: "step" };
  const vector = [trapVector(target)];
  const seekLastTrap = async () => {
    for await (const moment of sightings(debuggee, threadId, vector, () => halt, task)) {
      history.seek(moment.step);
      return true;
    }
    return false;
  };
  if (currentThreadId(debuggee) !== threadId && !(await seekLastTrap())) return undefined;
  while (target.step > 0) {
    const step = target.step - 1;
    history.seek(step);
    const isResumption = instructionAt(target, target.pc)?.mnemonic === "mret";
    if (!isResumption || !(await seekLastTrap())) return { step, halt };
  }
  return undefined;
}

/**
 * The last instruction with a line that a frame ran. The optimiser merges a function's failed
 * assertions into one trap with no line, so only the run can tell which it was.
 */
export async function lastLinedPc(
  debuggee: Recorded,
  threadId: number,
  { activation, inlineDepth }: CodeFrame,
): Promise<number | undefined> {
  const { target, history, symbols } = debuggee;
  const { step } = target;
  const ranges = symbols.inlineChain(activation.lookupPc)[inlineDepth]?.ranges ?? [];
  const see = () => {
    const { pc } = target;
    if (!symbols.positionsAt(pc)[inlineDepth]?.line) return undefined;
    const [now] = activationsOf(debuggee, threadId);
    return now?.cfa === activation.cfa ? { reason: "step" as const, pc } : undefined;
  };
  try {
    for await (const { halt } of sightings(debuggee, threadId, ranges, see, {})) return halt.pc;
    return undefined;
  } finally {
    history.seek(step);
  }
}

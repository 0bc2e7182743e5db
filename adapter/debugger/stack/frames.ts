import { hex } from "../../../support/format";
import type { FunctionScope, Symbols } from "../../symbols/symbols";
import type { Debuggee } from "../debuggee";
import type { Activation, CodeFrame, Frame, SourcePosition } from "./frame";
import { Rules } from "./rules";
import { type Boundary, unwind } from "./unwind";

export interface FrameOptions {
  /** Hides the inlined calls of the innermost activation that are deeper than this. */
  readonly inlineDepth?: number;
}

/** How far from code with no line its neighbours are searched for one. */
const NEARBY_BYTES = 256;

/** A thread's frames, innermost first and lazily; by default, those of the thread that runs. */
export function* framesOf(
  debuggee: Debuggee,
  threadId?: number,
  options: FrameOptions = {},
): Generator<Frame> {
  let deepest = options.inlineDepth ?? Infinity;
  let previous: string | undefined;
  for (const entry of unwind(debuggee, threadId)) {
    if (entry.kind === "activation") {
      const frames = framesOfActivation(debuggee, entry.activation);
      yield* frames.filter(({ inlineDepth }) => inlineDepth <= deepest);
      deepest = Infinity;
    } else if (entry.kind !== "lost" || previous !== "lost") {
      yield { kind: "label", name: labelOf(entry) };
    }
    previous = entry.kind;
  }
}

/** The calls inlined at an activation's address, innermost first, and then its own function. */
function framesOfActivation(debuggee: Debuggee, activation: Activation): CodeFrame[] {
  const { symbols, rtos } = debuggee;
  const pc = activation.lookupPc;
  const module = rtos?.moduleAt(pc);
  // Once the loader's memory is heap, its symbols describe nothing.
  const isGone = !module && rtos?.image.moduleAt(pc) !== undefined;
  const common = { kind: "code", activation, module: module?.name } as const;
  const unnamed = hex(activation.pc, 8);
  if (isGone) return [{ ...common, inlineDepth: 0, name: unnamed, position: undefined }];
  const chain = symbols.inlineChain(pc);
  return symbols
    .positionsAt(pc)
    .map((position, inlineDepth) => ({
      ...common,
      inlineDepth,
      name: chain[inlineDepth]?.name ?? symbolName(debuggee, pc) ?? unnamed,
      position: position?.line ? position : nearbyPosition(symbols, pc, chain[inlineDepth]),
    }))
    .reverse();
}

/** The switcher's inner labels would mean nothing in a stack. */
function symbolName(debuggee: Debuggee, pc: number): string | undefined {
  const switcher = Rules.of(debuggee).switcherAt(pc);
  return debuggee.symbols.nameAt(switcher?.phaseAt(pc) ? switcher.entryOf(pc) : pc)?.name;
}

/** Code that the optimiser shares between lines has line 0. It shows the nearest line of its own. */
function nearbyPosition(
  symbols: Symbols,
  pc: number,
  scope: FunctionScope | undefined,
): SourcePosition | undefined {
  if (!scope) return undefined;
  const rows = symbols.rowsIn({ start: pc - NEARBY_BYTES, end: pc + NEARBY_BYTES });
  const earlier = rows.filter(({ start }) => start <= pc).reverse();
  for (const { start } of [...earlier, ...rows.slice(earlier.length)]) {
    if (!scope.contains(start)) continue;
    const position = symbols.positionsAt(start)[symbols.inlineChain(start).indexOf(scope)];
    if (position?.line) return position;
  }
  return undefined;
}

function labelOf(boundary: Boundary): string {
  switch (boundary.kind) {
    case "compartment call": {
      const { caller, callee } = boundary;
      if (caller && callee) return `${caller.name} → ${callee.name} (compartment call)`;
      return caller ? `compartment call from ${caller.name}` : "compartment call";
    }
    case "trap":
      return "trap";
    case "fault":
      return "fault, passed to the error handler";
    case "lost":
      return "frames that cannot be recovered";
  }
}

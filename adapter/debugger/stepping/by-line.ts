import { type AddressRange, contains } from "../../../support/range";
import type { FunctionScope } from "../../symbols/symbols";
import { spotInFunction } from "../breakpoints/spot";
import { Flow } from "../code/flow";
import type { Debuggee } from "../debuggee";
import type { Halt } from "../execution/monitor";
import { currentThreadId } from "../stack/threads";
import { isSameLine, type Level, type Origin } from "./origin";
import { type Plan, reach, sitOutTraps, trapVector } from "./plan";
import { at, EVERYWHERE, isIn, without } from "./ranges";
import type { StepTarget } from "./targets";

/** How many instructions without lines a step in looks through, for a call that has some. */
const BLIND_STEPS = 20_000;

/** Steps through compiled code, by the lines of its source. */
export class LineStep {
  private readonly recursing = new Set<FunctionScope>();

  constructor(
    private readonly debuggee: Debuggee,
    private readonly origin: Origin,
  ) {}

  *over(): Plan {
    const line = this.origin.lineRanges(true);
    for (;;) {
      const halt = this.arrival(yield* this.regain(0, line));
      if (halt) return halt;
    }
  }

  *out(): Plan {
    const chain = this.origin.levels[0]?.chain ?? [];
    const inlined = chain.length > 1 ? chain.at(-1) : undefined;
    for (;;) {
      const level = yield* this.regain(inlined ? 0 : 1, inlined?.ranges ?? []);
      const isInside = level.index === 0 && inlined?.contains(this.pc);
      const halt = isInside ? undefined : this.arrival(level);
      if (halt) return halt;
    }
  }

  *into(): Plan {
    const { debuggee, origin } = this;
    const switcher = debuggee.rtos?.image.withRole("switcher")?.code;
    // The line's first instruction stays in, as a recursive call may start on this very line.
    const entry = origin.levels[0]?.chain[0]?.entry ?? 0;
    const skipped = [...origin.lineRanges(false), ...(switcher ? [switcher] : [])];
    const ranges = [...without(EVERYWHERE, skipped), trapVector(debuggee.target), at(entry)];
    let halt = this.inlinedEntry();
    for (let blind = 0; !halt && blind < BLIND_STEPS;) {
      yield ranges;
      yield* sitOutTraps(debuggee, origin.threadId);
      if (currentThreadId(debuggee) !== origin.threadId) break;
      const level = origin.running;
      if (level) halt = this.arrival(level) ?? (level.index ? undefined : this.inlinedEntry());
      else if (this.hasLines(switcher)) return yield* this.firstLine();
      else blind++;
    }
    return halt ?? (yield* this.over());
  }

  /** Steps over the line's other calls, and into this one. */
  *intoTarget({ call, inlined }: StepTarget): Plan {
    const wanted = inlined?.ranges ?? [at(call)];
    const line = without(this.origin.lineRanges(true), wanted);
    for (let level = this.origin.levels[0]; ;) {
      if (level?.index === 0 && isIn(wanted, this.pc)) {
        const halt = inlined ? this.inlinedEntry() : yield* this.into();
        if (halt) return halt;
      }
      level = yield* this.regain(0, line);
      const halt = this.arrival(level);
      if (halt) return halt;
    }
  }

  private get pc(): number {
    return this.debuggee.target.pc;
  }

  /** Waits until one of the origin's levels, from `first` on, runs outside `skipped`. */
  private *regain(first: number, skipped: readonly AddressRange[]): Plan<Level> {
    const { debuggee, origin, recursing } = this;
    const watched = () => {
      const ranges = origin.watchedRanges(first, recursing);
      if (recursing.size > 0) return ranges;
      // An outer call of the same function may stand on the same line.
      const returns = new Set(origin.levels.slice(1).map(({ activation }) => activation.pc));
      return [...without(ranges, skipped), ...[...returns].map(at)];
    };
    for (let ranges = watched(); ;) {
      yield* reach(debuggee, origin.threadId, ranges);
      const level = origin.running;
      if (level && level.index >= first) {
        recursing.clear();
        return level;
      }
      const body = debuggee.symbols.functionAt(this.pc);
      if (body && recursing.size < recursing.add(body).size) ranges = watched();
    }
  }

  /** The halt, if a step that finds `level` running here has gone far enough. */
  private arrival(level: Level): Halt | undefined {
    const { inlineDepth, position, isStatement } = this.origin.standing(level);
    const halt = this.halt(inlineDepth);
    const [body] = level.chain;
    if (!body) return halt;
    if (!position || Flow.of(this.debuggee.symbols, body).isInPrologue(this.pc)) return undefined;
    if (level.index > 0) return halt;
    const left = level.chain[inlineDepth + 1];
    if (left) return this.comesBackTo(left, body) ? undefined : halt;
    return isStatement && !isSameLine(position, this.origin.position) ? halt : undefined;
  }

  /** The compiler mixes a caller's instructions in with those of an inlined call. */
  private comesBackTo(scope: FunctionScope, body: FunctionScope): boolean {
    const ahead = [...Flow.of(this.debuggee.symbols, body).straightFrom(this.pc)];
    return ahead.some((address) => address > this.pc && scope.contains(address));
  }

  /** The halt, if the first level stands in a call that is inlined into its line. */
  private inlinedEntry(): Halt | undefined {
    const { symbols } = this.debuggee;
    const [top] = this.origin.levels;
    if (!top?.chain.length || currentThreadId(this.debuggee) !== this.origin.threadId)
      return undefined;
    const depth = top.chain.length;
    const isBelow = symbols.inlineChain(this.pc)[depth - 1] === top.chain.at(-1);
    return isBelow && symbols.positionsAt(this.pc)[depth]?.line ? this.halt(depth) : undefined;
  }

  private hasLines(switcher: AddressRange | undefined): boolean {
    if (switcher && contains(switcher, this.pc)) return false;
    return Boolean(this.debuggee.symbols.positionsAt(this.pc)[0]?.line);
  }

  /** Goes on from a function's entry to the first of its lines. */
  private *firstLine(): Plan {
    const { debuggee, origin } = this;
    const { address } = spotInFunction(debuggee.symbols, this.pc);
    if (address !== this.pc) yield* reach(debuggee, origin.threadId, [at(address)]);
    return this.halt(0);
  }

  private halt(inlineDepth: number): Halt {
    return { reason: "step", threadId: this.origin.threadId, inlineDepth };
  }
}

import { Register } from "../../../emulator/capability";
import { CsrNumber } from "../../../emulator/isa";
import type { StopConditions } from "../../../emulator/target";
import { contains } from "../../../support/range";
import { readUnsigned } from "../../rtos/bytes";
import type { Rtos, Thread } from "../../rtos/rtos";
import type { Monitor, Purpose } from "../execution/monitor";
import { activationsOf } from "../stack/unwind";
import { Journal } from "./journal";

interface Depth {
  readonly step: number;
  readonly bytes: number;
}

/** How far below its stack an untagged stack pointer is still taken for an overflow. */
const LARGEST_OVERFLOW = 0x10000;

/** The bytes between a thread's stack pointer and its stack's top: over its size, after an overflow. */
export function stackInUse(rtos: Rtos, { id, stack }: Thread): number | undefined {
  const { target, symbols } = rtos;
  for (const { registers, pc } of activationsOf({ target, symbols, rtos }, id)) {
    const sp = registers[Register.sp]?.value;
    const lowest = sp?.tag ? stack.start : stack.start - LARGEST_OVERFLOW;
    if (sp && sp.address >= lowest && sp.address <= stack.end) return stack.end - sp.address;
    // In the switcher, `csp` may be the trusted stack.
    if (rtos.moduleAt(pc)?.role !== "switcher") break;
  }
  return undefined;
}

/**
 * The most stack that each thread has ever written to. The hardware keeps such a mark, but the
 * switcher resets it at every compartment call and return, so it is read just before.
 */
export class HighWaterMarks implements Monitor {
  readonly conditions: StopConditions;
  readonly journals: ReadonlyMap<Thread, Journal<Depth>>;

  constructor(
    private readonly rtos: Rtos,
    private readonly resets: readonly number[],
  ) {
    this.conditions = { breakpoints: resets.map((start) => ({ start, end: start + 1 })) };
    this.journals = new Map(rtos.threads.map((thread) => [thread, new Journal<Depth>()]));
  }

  onBreakpoint(purpose: Purpose): undefined {
    const { rtos } = this;
    const thread = purpose === "run" && this.resets.includes(rtos.target.pc) && rtos.currentThread;
    if (!thread) return;
    const bytes = this.sinceReset(thread);
    if (bytes > this.recorded(thread))
      this.journals.get(thread)?.add({ step: rtos.target.step, bytes });
  }

  /** In bytes, to the 16 that the hardware counts in. Undefined on a board without the mark. */
  of(thread: Thread): number | undefined {
    if (this.resets.length === 0) return undefined;
    return Math.max(this.recorded(thread), this.sinceReset(thread));
  }

  private recorded(thread: Thread): number {
    return this.journals.get(thread)?.latest(this.rtos.target.step)?.bytes ?? 0;
  }

  private sinceReset(thread: Thread): number {
    const { rtos } = this;
    const { target } = rtos;
    const { stack, trustedStack } = thread;
    // The switcher installs a thread's mark a few instructions after its trusted stack.
    const isInstalled =
      target.readCsr(CsrNumber.mshwmb) === stack.start && rtos.currentThread === thread;
    const mark = isInstalled
      ? target.readCsr(CsrNumber.mshwm)
      : readUnsigned(target, trustedStack.start + (rtos.image.layout.mshwm ?? 0), 4);
    return mark !== undefined && contains(stack, mark) ? stack.end - mark : 0;
  }
}

// An oracle for the unwinder: it watches every instruction and notes the calls that really happen.
import type { Debuggee } from "../../adapter/debugger/debuggee";
import type { Activation } from "../../adapter/debugger/stack/frame";
import { activationsOf } from "../../adapter/debugger/stack/unwind";
import {
  areIdentical,
  type Capability,
  clearTag,
  hasPermissions,
  Permission,
  Register,
} from "../../emulator/capability";
import { type Instruction, instructionAt } from "../../emulator/isa";
import { remember } from "../../support/collections";
import { hex } from "../../support/format";

interface Call {
  /** Where it goes on: the return address, or the instruction that a trap stopped. */
  pc: number;
  isTrap: boolean;
  /** How many trusted frames the thread had. */
  depth: number;
  sp: number;
  saved: Capability[];
  leftOutAt?: number;
}

const LOADER = -1;
const CALLEE_SAVED = [Register.s0, Register.s1];

class ShadowStacks {
  /** By the address of the thread's trusted stack. The scheduler has none. */
  private readonly stacks = new Map<number | undefined, Call[]>();
  private previous: Instruction | undefined;
  private readonly decoded = new Map<number, Instruction>();
  private previousPc = 0;
  private wasInSwitcher = false;
  private readonly switcher;

  constructor(
    private readonly debuggee: Debuggee,
    private readonly report: (pc: number, difference: string) => void,
  ) {
    this.switcher = debuggee.rtos?.image.withRole("switcher")?.code ?? { start: 0, end: 0 };
  }

  isInSwitcher(pc = this.debuggee.target.pc) {
    return pc >= this.switcher.start && pc < this.switcher.end;
  }

  /** Call this before every instruction. */
  observe() {
    const { target } = this.debuggee;
    const [previous, inSwitcher] = [this.previous, this.isInSwitcher()];
    const isStraight = target.pc === this.previousPc + previous?.length;
    const isTrap =
      previous && !isStraight && target.pc === target.readSpecialRegister("mtcc").address;
    // An interrupt can come straight after a jump, so that its target is never seen.
    const arrival = isTrap ? target.readSpecialRegister("mepcc").address : target.pc;
    const hasRun = !isTrap || arrival !== this.previousPc;
    if (previous && hasRun) this.follow(previous, arrival);
    if (isTrap) this.push(arrival, true);
    else if (inSwitcher) this.noteStart();
    this.previous = remember(this.decoded, target.pc, () => instructionAt(target, target.pc));
    this.previousPc = target.pc;
    this.wasInSwitcher = inSwitcher;
  }

  /** A thread starts as if a trap had stopped it at its entry point. */
  private noteStart() {
    const { rtos } = this.debuggee;
    const thread = rtos.currentThread;
    if (!thread || this.stacks.has(thread.trustedStack.start)) return;
    const sp = thread.stack.end - rtos.image.conventions.reservedStack;
    this.current().push({ pc: thread.entry.address, isTrap: true, depth: 1, sp, saved: [] });
  }

  private follow({ mnemonic, rd, rs1, length }: Instruction, arrival: number) {
    const isJump = mnemonic === "cjal" || mnemonic === "cjalr";
    if (isJump && rd !== 0 && !this.wasInSwitcher)
      return this.push(this.previousPc + length, false);
    if (mnemonic === "mret") return this.resume();
    if (!isJump || (this.wasInSwitcher && this.isInSwitcher(arrival))) return;
    const calls = this.current();
    if (rd !== 0) {
      // The switcher calls a compartment, a handler or the scheduler: what it has unwound is gone.
      while (calls.length > 0 && calls.at(-1).depth > this.depth()) calls.pop();
    } else if (mnemonic === "cjalr" && (rs1 === Register.ra || rs1 === Register.t0)) {
      this.popTo(calls, arrival, rs1);
    }
  }

  private popTo(calls: Call[], arrival: number, link: number) {
    const sp = this.debuggee.target.readRegister(Register.sp).address;
    const index = calls.findLastIndex((call) => call.pc === arrival && call.sp <= sp);
    if (index >= 0) this.goBackTo(calls.splice(index)[0]);
    else if (link === Register.ra && !this.isInSwitcher(arrival)) {
      // A longjmp.
      while (calls.length > 0 && calls.at(-1).sp <= sp) calls.pop();
    }
  }

  /** `mret` goes back to the last frame that is left of the compartment that is now on top. */
  private resume() {
    const calls = this.current();
    while (calls.length > 0 && calls.at(-1).depth > this.depth()) calls.pop();
    this.goBackTo(calls.pop());
  }

  private push(pc: number, isTrap: boolean) {
    const { target } = this.debuggee;
    const sp = target.readRegister(Register.sp).address;
    const saved = CALLEE_SAVED.map((register) => target.readRegister(register));
    this.current().push({ pc, isTrap, depth: this.depth(), sp, saved });
  }

  private depth() {
    return this.debuggee.rtos?.currentTrustedStack?.depth ?? 0;
  }

  private current() {
    const { rtos } = this.debuggee;
    // The loader gets its trusted stack part of the way through.
    return this.callsOn(rtos?.isLoaded ? rtos.currentTrustedStack?.range.start : LOADER);
  }

  private callsOn(key: number | undefined) {
    if (!this.stacks.has(key)) this.stacks.set(key, []);
    return this.stacks.get(key);
  }

  /** How the unwinder differs from the truth on the running thread; undefined if it agrees. */
  difference(): string | undefined {
    const actual = [...activationsOf(this.debuggee)].slice(1);
    const calls = this.current()
      .filter(({ depth }) => depth <= this.depth() || !this.isInSwitcher())
      .reverse();
    if (!this.isInSwitcher()) return compare(actual, calls);
    // In the switcher, the frames of a compartment that is being unwound go at some point. If
    // they are ever run again, leaving them out was wrong.
    const kept = calls.filter(
      (call) => call.depth < calls[0].depth || actual.some((frame) => isAt(call, frame)),
    );
    for (const call of calls) if (!kept.includes(call)) call.leftOutAt ??= this.debuggee.target.pc;
    return compare(actual, kept);
  }

  private goBackTo(call: Call | undefined) {
    if (call?.leftOutAt) this.report(call.leftOutAt, `left out ${hex(call.pc)}, which went on`);
  }

  /** The same for each thread that has run and is not running now. */
  differenceOfOthers(): string | undefined {
    const { rtos } = this.debuggee;
    for (const thread of rtos?.threads ?? []) {
      const calls = this.stacks.get(thread.trustedStack.start);
      if (!calls?.length || thread === rtos.currentThread) continue;
      if (rtos.statusOf(thread).state === "exited") continue;
      const found = compare([...activationsOf(this.debuggee, thread.id)], calls.toReversed());
      if (found) return `thread ${thread.id}: ${found}`;
    }
    return undefined;
  }
}

/** The revoker clears the tags of freed objects wherever they are saved. */
function isSame(found: Capability, saved: Capability) {
  const isHeap = saved.tag && hasPermissions(saved, Permission.Global | Permission.Store);
  return areIdentical(found, saved) || (isHeap && areIdentical(found, clearTag(saved)));
}

/** A handler may move the pc on, and the switcher steps over an ecall. */
function isAt(call: Call, { pc }: Activation) {
  return pc === call.pc || (call.isTrap && (pc === call.pc + 2 || pc === call.pc + 4));
}

function compare(actual: Activation[], calls: Call[]): string | undefined {
  const list = (items: { pc: number }[]) => items.map(({ pc }) => hex(pc)).join(" ");
  if (actual.length !== calls.length || calls.some((call, index) => !isAt(call, actual[index]))) {
    return `unwound [${list(actual)}], called [${list(calls)}]`;
  }
  for (const [index, { sp, saved, pc, isTrap }] of calls.entries()) {
    const { registers } = actual[index];
    if (registers[Register.sp]?.value.address !== sp) return `wrong csp at ${hex(pc)}`;
    const differs = (register: number, at: number) =>
      !registers[register] || !(isTrap || isSame(registers[register].value, saved[at]));
    if (CALLEE_SAVED.some(differs)) return `wrong saved register at ${hex(pc)}`;
  }
  return undefined;
}

export interface Survey {
  /** How many stops were checked, and at how many different instructions. */
  stops: number;
  instructions: number;
  /** The first difference at each instruction that has one. */
  differences: Map<number, string>;
}

/** Runs to the end, checking the first `visits` of every instruction, and a stop every so often. */
export function survey(
  debuggee: Debuggee,
  { visits = 2, every = 997, steps = 1e7, skipsLoader = false } = {},
): Survey {
  const { target } = debuggee;
  const seen = new Map<number, number>();
  const differences = new Map<number, string>();
  const report = (pc: number, found: string) => {
    if (!differences.has(pc)) differences.set(pc, `${hex(pc)}, step ${target.step}: ${found}`);
  };
  const shadow = new ShadowStacks(debuggee, report);
  let stops = 0;
  const observer = () => {
    shadow.observe();
    if (skipsLoader && debuggee.rtos.image.moduleAt(target.pc)?.role === "loader") return false;
    const count = seen.get(target.pc) ?? 0;
    seen.set(target.pc, count + 1);
    const isSampled = target.step % every === 0;
    if (count >= visits && !isSampled) return false;
    stops++;
    const found = shadow.difference() ?? (isSampled ? shadow.differenceOfOthers() : undefined);
    if (found) report(target.pc, found);
    return false;
  };
  target.run(steps, { observer });
  return { stops, instructions: seen.size, differences };
}

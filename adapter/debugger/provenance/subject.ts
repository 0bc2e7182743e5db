import { CAPABILITY_SIZE, type Capability, Register } from "../../../emulator/capability";
import { UserError } from "../../../support/errors";
import { hex } from "../../../support/format";
import type { Debuggee } from "../debuggee";
import { Expression } from "../expressions/expression";
import type { CodeFrame } from "../stack/frame";
import { activationsOf } from "../stack/unwind";
import { granuleAt, type Place } from "./places";

/** The capability that an expression names, and the place from which it can be traced. */
export function subjectOf(
  debuggee: Debuggee,
  text: string,
  frame: CodeFrame | undefined,
): { capability: Capability; place: Place } {
  const { capability, place: home } = new Expression(text).capability(debuggee, frame);
  const place = home ?? (frame && ancestorOf(debuggee, text.trim(), frame));
  if (!place) {
    throw new UserError(
      `${text} is computed and is kept nowhere, so it has no history; ask about the pointer or register that it is made from.`,
    );
  }
  if (!("address" in place)) return { capability, place };
  if (place.address % CAPABILITY_SIZE !== 0 || !debuggee.target.readCapability(place.address)) {
    throw new UserError(
      `${hex(place.address)} cannot hold a capability, which needs a multiple of 8 in RAM.`,
    );
  }
  return { capability, place: granuleAt(place.address) };
}

/**
 * A caller's stack pointer and pcc are not saved as such. They live on in its callee, as the stack
 * pointer and the return address.
 */
function ancestorOf(debuggee: Debuggee, text: string, { activation }: CodeFrame) {
  if (text !== "$csp" && text !== "$pcc") return undefined;
  const wanted = text === "$csp" ? activation.registers[Register.sp]?.value : activation.pcc;
  const register = text === "$csp" ? Register.sp : Register.ra;
  const threads = debuggee.rtos?.threads ?? [];
  const stackPointer = activation.registers[Register.sp]?.value;
  const thread = threads.find(({ stack }) => stack.start === stackPointer?.base);
  let home;
  for (const { registers, cfa, pc } of activationsOf(debuggee, thread?.id)) {
    const saved = registers[register];
    const isKin = saved?.value.base === wanted?.base && saved?.value.top === wanted?.top;
    if (saved?.home && isKin) home = saved.home;
    if (cfa === activation.cfa && pc === activation.pc) break;
  }
  return home;
}

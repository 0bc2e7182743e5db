import { decodeCheriFault, TrapCause } from "../../../emulator/capability";
import type { Trap } from "../../../emulator/target";
import { sourcePc } from "../code/outlined";
import type { Debuggee } from "../debuggee";
import { framesOf } from "../stack/frames";
import { currentThreadId } from "../stack/threads";
import { holderOfRegister } from "../values/holders";
import { CapabilityFault } from "./capability-fault";
import type { Culprit, Fault } from "./fault";
import { findingOfTrap } from "./other-trap";
import { describeOutcome } from "./outcome";

/** All that the machine's present state says of the trap that it is about to take. */
export function diagnose(debuggee: Debuggee, trap: Trap): Fault {
  const { access } = trap;
  const culprit = trap.mcause === TrapCause.Cheri ? culpritOf(debuggee, trap) : undefined;
  const finding = culprit
    ? new CapabilityFault(debuggee, culprit, access).finding(decodeCheriFault(trap.mtval).cause)
    : findingOfTrap(debuggee, trap);
  return { ...finding, ...moment(debuggee), access, culprit, outcome: describeOutcome(debuggee) };
}

/** For a stop of the `tag-cleared` filter, where nothing has faulted yet. */
export function tagLossFault(debuggee: Debuggee, diagnosis: string): Fault {
  const summary = "A capability is about to lose its tag";
  return { id: "TAG_CLEARED", summary, diagnosis, ...moment(debuggee) };
}

function moment(debuggee: Debuggee) {
  const { step, pc } = debuggee.target;
  return { step, pc, threadId: currentThreadId(debuggee) };
}

function culpritOf(debuggee: Debuggee, { mtval }: Trap): Culprit {
  const { target } = debuggee;
  const { register, registerName } = decodeCheriFault(mtval);
  // A special register is named only when `pcc` lacks the permission to reach it.
  if (typeof register !== "number") {
    return { capability: target.readSpecialRegister("pcc"), register: "$pcc" };
  }
  const [innermost, caller] = framesOf(debuggee);
  const frame = sourcePc(debuggee) === target.pc ? innermost : caller;
  const capability = target.readRegister(register);
  const holder =
    frame?.kind === "code" ? holderOfRegister(debuggee, frame, register, capability) : undefined;
  return {
    capability,
    register: `$${registerName}`,
    variable: holder?.name,
    isDerived: holder?.relation === "derived",
  };
}

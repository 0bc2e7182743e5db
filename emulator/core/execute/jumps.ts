import { Sentry } from "../../capability/capability";
import { CheriCause } from "../../capability/causes";
import { OTYPE_FIELD, otypeOf, permissionsOf, withOtype } from "../../capability/encoding";
import { Register } from "../../capability/registers";
import { Permission } from "../../capability/types";
import { Status } from "../../isa/csr";
import type { CoreProfile } from "../../platform/board";
import type { Core } from "../core";
import { Slot, Word } from "../layout";
import { type Handler, type Operation, Outcome } from "../operation";

/** Sets of object types, one bit for each. */
const UNSEALED = 1 << 0;
const INHERITING = 1 << Sentry.Inheriting;
const FORWARD = INHERITING | (1 << Sentry.Disabling) | (1 << Sentry.Enabling);
export const BACKWARD = (1 << Sentry.ReturnDisabling) | (1 << Sentry.ReturnEnabling);
export const ENABLING_TYPES = (1 << Sentry.Enabling) | (1 << Sentry.ReturnEnabling);
export const DISABLING_TYPES = (1 << Sentry.Disabling) | (1 << Sentry.ReturnDisabling);

/** The set of object types through which a `cjalr` may jump. */
export function allowedTypes(
  profile: CoreProfile,
  rd: number,
  rs1: number,
  offset: number,
): number {
  const possible = offset === 0 ? -1 : UNSEALED;
  if (profile.legacyJumps || rd === Register.ra) return (UNSEALED | FORWARD) & possible;
  return (
    (rd === Register.zero && rs1 === Register.ra ? BACKWARD : UNSEALED | INHERITING) & possible
  );
}

/** The type of a link made with interrupts off, or 0 for none. With them on, it is the next type. */
export function linkType(profile: CoreProfile, rd: number): number {
  if (profile.legacyJumps) return Sentry.Disabling;
  return rd === Register.ra ? Sentry.ReturnDisabling : 0;
}

function link(core: Core, slot: number, { rd, length }: Operation): void {
  const { registers } = core;
  const type = linkType(core.profile, rd);
  const otype = type !== 0 && core.interruptsEnabled ? type + 1 : type;
  const metadata = withOtype(registers.metadata(Slot.Pcc), otype);
  registers.derive(slot, Slot.Pcc, (core.pc + length) | 0, metadata, true);
}

function jumpThroughRegister(core: Core, op: Operation): Outcome {
  const { registers, words } = core;
  const { rs1, immediate } = op;
  const rd = op.rd === (Slot.Sink as number) ? Register.zero : op.rd;
  const metadata = registers.metadata(rs1);
  const type = 1 << otypeOf(metadata);
  if (!registers.isTagged(rs1)) return core.raiseCheri(CheriCause.TagViolation, rs1);
  if (!(allowedTypes(core.profile, rd, rs1, immediate) & type)) {
    return core.raiseCheri(CheriCause.SealViolation, rs1);
  }
  if (!(permissionsOf(metadata) & Permission.Execute)) {
    return core.raiseCheri(CheriCause.PermitExecuteViolation, rs1);
  }
  // The link may go to the register that holds the target, so it waits in the sink.
  if (rd !== Register.zero) link(core, Slot.Sink, op);
  const target = (registers.address(rs1) + immediate) & ~1;
  registers.derive(Slot.Pcc, rs1, target, metadata & ~OTYPE_FIELD, true);
  if (rd !== Register.zero) registers.copy(rd, Slot.Sink);
  if (type & DISABLING_TYPES) words[Word.Mstatus]! &= ~Status.InterruptsEnabled;
  if (!(type & ENABLING_TYPES)) return Outcome.Switched;
  words[Word.Mstatus]! |= Status.InterruptsEnabled;
  return core.pendingInterrupts ? Outcome.Attention : Outcome.Switched;
}

export const JUMP_HANDLERS = {
  cjalr: jumpThroughRegister,

  cjal(core, op) {
    if (op.rd !== (Slot.Sink as number)) link(core, op.rd, op);
    core.pc = (core.pc + op.immediate) | 0;
    return Outcome.Jumped;
  },
} satisfies Record<string, Handler>;

import {
  type Capability,
  Register,
  inBounds,
  isSealed,
  setAddress,
  setBounds,
} from "../../../emulator/capability";
import { UserError } from "../../../support/errors";
import { type Type, pointerTo } from "../../symbols/types";
import type { FrameValues } from "./frame-values";
import { addressValue, capabilityValue } from "./make";
import { Unavailable } from "./parts";
import type { Value } from "./value";

/** The capability by which the frame's code reaches an object: a pointer, `csp`, `cgp` or `pcc`. */
export function authorityFor(
  { frame }: FrameValues,
  { address, size, details }: Value,
): Capability | undefined {
  if (details.through || !frame || address === undefined) return details.through;
  const { registers, pcc } = frame.activation;
  return [registers[Register.sp]?.value, registers[Register.gp]?.value, pcc].find(
    (root) => root?.tag && !isSealed(root) && inBounds(root, address, size ?? 0),
  );
}

/**
 * `&object`, derived as the firmware would derive it, so that the debugger forges nothing. Where
 * the frame has no capability for the object, only the address is known.
 */
export function addressOf(
  values: FrameValues,
  object: Value,
  type: Type = pointerTo(object.type),
): Value {
  const { address, size, absence, target, details } = object;
  if (absence) throw new Unavailable(absence);
  if (details.bits) throw new UserError("A bit field has no address.");
  if (address === undefined)
    throw new UserError("The value is not in memory, so it has no address.");
  const authority = authorityFor(values, object);
  if (authority?.address === address && details.through)
    return capabilityValue(target, authority, type);
  if (!authority || isSealed(authority)) return addressValue(target, type, address);
  const moved = setAddress(authority, address);
  return capabilityValue(target, details.through || !size ? moved : setBounds(moved, size), type);
}

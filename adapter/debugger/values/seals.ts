import { type Capability, describeOtype, isSealed } from "../../../emulator/capability";
import type { AddressRange } from "../../../support/range";
import type { Debuggee } from "../debuggee";

export interface Seal {
  /** What kind of seal it is, and whose. */
  readonly description: string;
  /** Of a sealed object, what lies after its header. */
  readonly contents?: AddressRange;
}

export function sealOf(_debuggee: Debuggee, capability: Capability): Seal | undefined {
  return isSealed(capability) ? { description: describeOtype(capability.otype) } : undefined;
}

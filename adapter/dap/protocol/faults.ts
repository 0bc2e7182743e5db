import type { CapabilityInfo, CodeLocation, Empty, Exchange } from "./common";

export interface FaultInfo {
  /** The same as `exceptionInfo.exceptionId`. */
  id: string;
  /** One line that names the fault. */
  summary: string;
  /** What is wrong, in sentences. */
  diagnosis: string;
  /** What the firmware does when the run goes on. */
  outcome?: string;
  step: number;
  threadId: number;
  location: CodeLocation;
  access?: { address: number; size: number; direction: "read" | "write" };
  /** The register that failed the check, as expressions name it: `$ca0`. */
  register?: string;
  /** The source's name for what that register holds. */
  variable?: string;
  capability?: CapabilityInfo;
  /** Where the capability went wrong. It needs history. */
  cause?: CodeLocation & { step: number; description: string };
}

export interface FaultRequests {
  /** The fault at which the session is stopped, if any. */
  "cheriot/fault": Exchange<Empty, { fault?: FaultInfo }>;
}

import type { Firmware } from "../launch/load";
import { Dozer } from "./dozer";
import { Pacer } from "./pacer";

/** Holds a run back on the host. It changes nothing that firmware sees. */
export interface Pace {
  /** Call this when the run resumes, since it may have been moved to another time. */
  reset(): void;
  /** The step up to which the firmware may run before asking again. */
  nextRest(): number | "now";
}

export interface PaceOptions {
  /** With `auto`, only on boards that have a screen. */
  readonly realTime?: boolean | "auto";
  readonly doze?: boolean;
}

/** Undefined if the run is to go as fast as it can, whatever the firmware does. */
export function paceOf(
  { machine, peripherals }: Firmware,
  { realTime, doze = true }: PaceOptions,
): Pace | undefined {
  const isPaced = realTime === "auto" ? peripherals.appearance.lcd : realTime;
  if (isPaced) return new Pacer(machine, peripherals.cyclesPerSecond);
  return doze ? new Dozer(machine, peripherals.cyclesPerSecond) : undefined;
}

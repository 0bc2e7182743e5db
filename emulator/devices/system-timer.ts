import type { DeviceHost } from "../platform/device";
import { type Register, RegisterBlock } from "./register-block";

/** The cycle counter in SAFE's peripheral interrupt controller. CoreMark is timed with it. */
export class SystemTimer extends RegisterBlock<{ lead: number }> {
  readonly registers: Register[] = [
    {
      name: "cycles",
      offset: 0,
      read: () => (this.host.clock.cycles + this.state.lead) >>> 0,
      write: (value) => void (this.state.lead = value - this.host.clock.cycles),
    },
  ];

  constructor(host: DeviceHost) {
    super("system_timer", host, { lead: 0 });
  }

  override isSteady(): boolean {
    return false;
  }
}

import type { Device, DeviceHost } from "../platform/device";

const DATA = 0x00;
const LINE_CONTROL = 0x0c;
const LINE_STATUS = 0x14;
const DIVISOR_LATCH = 1 << 7;
const TRANSMITTER_EMPTY = 1 << 5;
const WORD = 4;

/** As much of a 16550 as the Sail model has: it is always ready to send, and never receives. */
export class SailUart implements Device<boolean> {
  readonly name = "uart";
  private divisorLatched = false;

  constructor(private readonly host: DeviceHost) {}

  peek(offset: number, size: number): number | undefined {
    return offset === LINE_STATUS && size === WORD ? TRANSMITTER_EMPTY : undefined;
  }

  write(offset: number, size: number, value: number): boolean {
    if (size !== WORD) return true;
    if (offset === DATA && !this.divisorLatched) this.host.transmit(value & 0xff);
    if (offset === LINE_CONTROL) this.divisorLatched = (value & DIVISOR_LATCH) !== 0;
    return true;
  }

  save(): boolean {
    return this.divisorLatched;
  }

  restore(divisorLatched: boolean): void {
    this.divisorLatched = divisorLatched;
  }
}

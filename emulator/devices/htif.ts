import { NULL_CAPABILITY } from "../capability/capability";
import type { Device, DeviceHost, MappedDevice } from "../platform/device";

interface HtifState {
  readonly low: number;
  readonly high: number;
  /** How often in a row the payload has been written with the same value. */
  readonly payloadWrites: number;
}

const RESET: HtifState = { low: 0, high: 0, payloadWrites: 0 };
const WORD = 4;
const PAYLOAD_HIGH_MASK = 0xffff;
const SYSTEM_DEVICE = 0;
const TERMINAL_DEVICE = 1;
const TERMINAL_WRITE = 1;
/** Firmware that only ever writes the lower word is heard once it has done so this often. */
const INSISTENT_WRITES = 3;

/**
 * The simulator's mailbox at the symbol `tohost`: `device:8 command:8 payload:48`. A command is
 * obeyed when its upper word is written. Sail obeys one store sooner if that word has ever been
 * written before, as it has once the software revoker has swept over it.
 */
class Htif implements Device<HtifState> {
  readonly name = "htif";
  readonly registers = [
    { name: "tohost", offset: 0 },
    { name: "tohosth", offset: WORD },
  ];
  private state = RESET;

  constructor(
    private readonly host: DeviceHost,
    private readonly address: number,
  ) {}

  peek(offset: number, size: number): number | undefined {
    if (size !== WORD) return undefined;
    return offset === 0 ? this.state.low : this.state.high;
  }

  write(offset: number, size: number, value: number): boolean {
    const { state } = this;
    if (size !== WORD || offset % WORD !== 0) return true;
    const repeats =
      offset === 0 ? value === state.low : !((value ^ state.high) & PAYLOAD_HIGH_MASK);
    const payloadWrites = repeats ? state.payloadWrites + 1 : 1;
    const half = offset === 0 ? { low: value } : { high: value };
    this.state = { ...state, ...half, payloadWrites };
    if (offset !== 0 || payloadWrites >= INSISTENT_WRITES) this.obey();
    return true;
  }

  save(): HtifState {
    return this.state;
  }

  restore(state: HtifState): void {
    this.state = state;
  }

  private obey(): void {
    const { low, high } = this.state;
    const device = high >>> 24;
    if (device === SYSTEM_DEVICE && low & 1) this.host.exit(low >>> 1);
    if (device !== TERMINAL_DEVICE) return;
    if (((high >>> 16) & 0xff) === TERMINAL_WRITE) this.host.transmit(low & 0xff);
    this.state = RESET;
    this.host.memory.writeCapability(this.address, NULL_CAPABILITY);
  }
}

export function mapHtif(host: DeviceHost, tohost: number): MappedDevice {
  return { start: tohost, end: tohost + 2 * WORD, device: new Htif(host, tohost) };
}

import { Interrupt } from "../capability/causes";
import { ADDRESS_SPACE } from "../capability/encoding";
import { Clint } from "../devices/clint";
import { mapHtif } from "../devices/htif";
import { SailUart } from "../devices/sail-uart";
import type { Board, CoreProfile } from "../platform/board";

export const SAIL_CORE: CoreProfile = {
  legacyJumps: false,
  vectoredTraps: false,
  cycleCounter: "ticks",
  waitForInterrupt: "skip",
  reportsIllegalBits: false,
  interruptMask: (1 << Interrupt.Software) | (1 << Interrupt.Timer) | (1 << Interrupt.External),
};

const RAM = { start: 0x80000000, end: 0x84000000 };
const CLINT = { start: 0x02000000, end: 0x020c0000 };
const UART = { start: 0x10000000, end: 0x10000100 };
const REVOCATION_BITMAP = 0x83000000;

/** The platform of the Sail simulator. Firmware without the symbol `tohost` cannot exit. */
export function sailBoard({ tohost }: { tohost?: number | undefined } = {}): Board {
  return {
    name: "sail",
    ram: [RAM],
    revocation: { start: RAM.start, end: ADDRESS_SPACE, bitmap: REVOCATION_BITMAP },
    stepsPerTick: 100,
    core: SAIL_CORE,
    attach: (host) => ({
      devices: [
        { ...UART, device: new SailUart(host) },
        { ...CLINT, device: new Clint(host) },
        ...(tohost === undefined ? [] : [mapHtif(host, tohost)]),
      ],
    }),
  };
}

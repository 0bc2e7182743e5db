import { Interrupt } from "../capability/causes";
import { ADDRESS_SPACE } from "../capability/encoding";
import { Clint } from "../devices/clint";
import { mapHtif } from "../devices/htif";
import { Plic } from "../devices/plic";
import { SailUart } from "../devices/sail-uart";
import type { Board, CoreProfile } from "../platform/board";
import { mapDevices } from "./parts";
import type { Platform } from "./platform";

export const SAIL_CORE: CoreProfile = {
  legacyJumps: false,
  cycleCounter: "ticks",
  waitForInterrupt: "skip",
  reportsIllegalBits: false,
  interruptMask: (1 << Interrupt.Software) | (1 << Interrupt.Timer) | (1 << Interrupt.External),
};

const RAM = { start: 0x80000000, end: 0x84000000 };
const CLINT = { start: 0x02000000, end: 0x020c0000 };
const UART = { start: 0x10000000, end: 0x10000100 };
const REVOCATION_BITMAP = 0x83000000;

const PLIC_SOURCES = 32;
const HIGHEST_PRIORITY = 7;

/** The Sail simulator, and any board that uses only the RTOS's generic drivers. */
export const SAIL: Platform = {
  ram: [RAM],
  core: SAIL_CORE,
  stepsPerTick: 100,
  resetTrapVector: 0,

  attach(host, { devices }) {
    const uart = new SailUart(host);
    const models = [uart, new Clint(host), new Plic(host, PLIC_SOURCES, HIGHEST_PRIORITY)];
    return { devices: mapDevices(host, devices, models), console: uart };
  },
};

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

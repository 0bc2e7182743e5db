import { Clint, STANDARD_CLINT } from "../devices/clint";
import type { Transmitter } from "../devices/serial";
import type { DeviceHost } from "../platform/device";
import { IBEX_CORE } from "./ibex";

export const SRAM = 0x0010_0000;

export const HIGHEST_PRIORITY = 3;
export const SONATA_CORE = { core: IBEX_CORE, stepsPerTick: 1, resetTrapVector: SRAM };

export function sonataTimer(host: DeviceHost): Clint {
  const { mtime, mtimecmp } = STANDARD_CLINT;
  return new Clint(host, { mtime, mtimecmp, timeIsWritable: true });
}

/** The far end of an SPI bus whose chips we lack. */
export function missingChip(host: DeviceHost, bus: string, chip = "anything"): () => number {
  const warning = `Nothing answers on "${bus}": ${chip} on that SPI bus is not modelled.`;
  return () => {
    host.warn(warning);
    return 0;
  };
}

export function looseWire(host: DeviceHost, uart: string): Transmitter {
  return () => host.warn(`What "${uart}" sends is dropped: only "uart" is wired to the console.`);
}

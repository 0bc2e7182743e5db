/**
 * Handing a store to a device takes as long as a thousand other steps while JavaScript is cold, and
 * most such stores print a byte. So the baseline queues those to a device's `outlet`, and they are
 * delivered when it returns, which is before anything else can reach the device.
 */
import type { Core } from "../../core/core";
import { type Layout, Slots, slotOf } from "../../core/layout";
import { NOT_RAM } from "../../core/memory";
import type { MappedDevice } from "../../platform/device";
import { Table } from "../tables";
import * as w from "../wasm/code";
import type { Code, Value } from "../wasm/code";
import { Control, NOWHERE, control, setControl } from "./records";
import { SLOT, type StepWriter } from "./step-writer";

const WORD_SIZE = 4;
const CAPACITY = (Table.Senders - Table.Outbox) / WORD_SIZE;

/** `address` must be aligned. */
export const isOutlet = ({ layout }: StepWriter, address: Value): Code =>
  w.equal(address, control(layout, Control.Outlet));

export function post(writer: StepWriter, value: Value): void {
  const { layout } = writer;
  const count = control(layout, Control.Posted);
  writer.exitIf(w.equal(count, CAPACITY));
  writer.emit(
    w.store32(w.multiply(count, WORD_SIZE), writer.table(Table.Outbox), value) +
      setControl(layout, Control.Posted, w.add(count, 1)) +
      w.store8(SLOT, writer.table(Table.Senders), 1),
  );
}

export class Outbox {
  private readonly values: Uint32Array;
  private readonly senders: Uint8Array;
  private target: MappedDevice | undefined;

  constructor(
    private readonly core: Core,
    private readonly controls: Int32Array,
    { tables }: Layout,
  ) {
    this.values = new Uint32Array(controls.buffer, tables + Table.Outbox, CAPACITY);
    this.senders = new Uint8Array(controls.buffer, tables + Table.Senders, Slots.Count);
    controls[Control.Outlet] = NOWHERE;
  }

  /** Chooses the outlet: the first that stores really reach, unless a data breakpoint is on it. */
  connect(): void {
    const { bus, memory, watchpoints } = this.core;
    const addressOf = ({ start, device }: MappedDevice) => start + device.outlet!;
    this.target = bus.devices.find((mapped) => {
      if (mapped.device.outlet === undefined) return false;
      const address = addressOf(mapped);
      return (
        bus.find(address, WORD_SIZE) === mapped &&
        memory.locate(address, WORD_SIZE) === NOT_RAM &&
        !watchpoints.isHit(address, WORD_SIZE, "write")
      );
    });
    this.controls[Control.Outlet] = this.target ? addressOf(this.target) : NOWHERE;
  }

  /** Whether the instruction there has stored to the outlet, which a region cannot. */
  isSender(address: number): boolean {
    return this.senders[slotOf(address | 0)] === 1;
  }

  deliver(): void {
    const { controls, values } = this;
    const count = controls[Control.Posted]!;
    if (count === 0) return;
    controls[Control.Posted] = 0;
    const { device } = this.target!;
    for (let index = 0; index < count; index++) {
      device.write(device.outlet!, WORD_SIZE, values[index]!);
    }
  }
}

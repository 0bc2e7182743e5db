import type { Capability } from "../../emulator/capability";
import { contains } from "../../support/range";
import { memberNamed, sizeOf, type Type } from "../symbols/types";
import { readUnsigned } from "./bytes";
import type { Rtos, Thread } from "./rtos";

/** An object of the scheduler's, read through the layout that debug information gives it. */
export class SchedulerObject {
  constructor(
    private readonly rtos: Rtos,
    private readonly type: Type,
    private readonly address: number,
  ) {}

  /** Undefined without debug information for the scheduler. */
  static at(rtos: Rtos, typeName: string, address: number): SchedulerObject | undefined {
    const type = schedulerType(rtos, typeName);
    return type && new SchedulerObject(rtos, type, address);
  }

  member(name: string): { readonly address: number; readonly type: Type } | undefined {
    const member = memberNamed(this.type, name);
    return member && { address: this.address + (member.offset ?? 0), type: member.type };
  }

  /** An integer or a bit field. Beyond 53 bits it is rounded. */
  number(name: string): number | undefined {
    const member = memberNamed(this.type, name);
    if (!member) return undefined;
    const { bits, offset = 0, type } = member;
    const size = bits ? Math.ceil((bits.offset + bits.size) / 8) : (sizeOf(type) ?? 0);
    const value = readUnsigned(this.rtos.target, this.address + offset, Math.min(size, 8));
    return bits && value !== undefined ? (value >>> bits.offset) % 2 ** bits.size : value;
  }

  pointer(name: string): Capability | undefined {
    const member = this.member(name);
    return member && this.rtos.target.readCapability(member.address);
  }
}

/** The scheduler's own object for a thread. Undefined until the scheduler has made it. */
export function threadRecord(rtos: Rtos, thread: Thread): SchedulerObject | undefined {
  const globals = rtos.image.withRole("scheduler")?.globals;
  const start = rtos.symbols
    .globalsNamed("threadSpaces")
    .find(({ address }) => globals && contains(globals, address ?? 0))?.address;
  const type = schedulerType(rtos, "Thread");
  const size = type && sizeOf(type);
  if (start === undefined || !type || !size) return undefined;
  const record = new SchedulerObject(rtos, type, start + (thread.id - 1) * size);
  return record.number("threadId") === thread.id ? record : undefined;
}

function schedulerType({ image, symbols }: Rtos, name: string): Type | undefined {
  const code = image.withRole("scheduler")?.exports[0]?.address;
  return code === undefined ? undefined : symbols.typeNamed(name, code);
}

// What a blocked thread waits for. Locks, semaphores and queues are all futexes to the scheduler.
import { contains } from "../../support/range";
import { concrete, sizeOf } from "../symbols/types";
import { readUnsigned } from "./bytes";
import type { Rtos, Thread } from "./rtos";
import { SchedulerObject, threadRecord } from "./thread-record";

export interface Futex {
  readonly address: number;
  /** Whether it is the scheduler itself that wakes it, when a device interrupts. */
  readonly isInterrupt: boolean;
  /** Known only for a lock that inherits priority, whose word names its holder. */
  readonly holder?: Thread;
}

export interface Wait {
  /** Any one of them ends the wait. Empty for a sleep; undefined if they cannot be read. */
  readonly futexes: readonly Futex[] | undefined;
  /** The value of `mtime` at which it times out; undefined for never. */
  readonly deadline: number | undefined;
}

const SUSPENDED = 1;
const MOST_EVENTS = 255;
/** No timer gets this far, and "never" is all ones. */
const END_OF_TIME = 2 ** 63;
/** Where `mtime` is in the usual timer, and in the smaller one of CHERIoT SAFE. */
const MTIME = 0xbff8;
const COMPACT_MTIME = 0x10;

/** Undefined for a thread that is not blocked, and without debug information for the scheduler. */
export function readWait(rtos: Rtos, thread: Thread): Wait | undefined {
  const record = threadRecord(rtos, thread);
  if (record?.number("state") !== SUSPENDED) return undefined;
  const expiry = record.number("expiryTime") ?? END_OF_TIME;
  return { futexes: futexesOf(rtos, record), deadline: expiry < END_OF_TIME ? expiry : undefined };
}

/** The timer's count; undefined if the scheduler's timer is not one that is known. */
export function readTime({ image, target }: Rtos): number | undefined {
  const scheduler = image.withRole("scheduler");
  const timer = scheduler && image.importsOf(scheduler).memory.find(({ name }) => name === "clint");
  if (!timer) return undefined;
  const address = timer.start + (contains(timer, timer.start + MTIME) ? MTIME : COMPACT_MTIME);
  return readUnsigned(target, address, 8);
}

function futexesOf(rtos: Rtos, record: SchedulerObject): Futex[] | undefined {
  if (!record.pointer("sleepQueue")?.tag) return [];
  // The two share a union, so writing a futex's address clears the multiwaiter's tag.
  const multiwaiter = record.pointer("multiWaiter");
  if (multiwaiter?.tag)
    return eventsOf(rtos, multiwaiter.address)?.map((each) => futexAt(rtos, each));
  const address = record.number("futexWaitAddress");
  if (address === undefined) return undefined;
  const holderId =
    record.number("futexPriorityInheriting") && readUnsigned(rtos.target, address, 2);
  return [{ ...futexAt(rtos, address), holder: rtos.threads.find(({ id }) => id === holderId) }];
}

function futexAt({ image, symbols }: Rtos, address: number): Futex {
  // The scheduler's only other futex is a lock.
  const isSchedulers = image.ownerOfGlobal(address)?.role === "scheduler";
  return { address, isInterrupt: isSchedulers && !symbols.nameAt(address)?.name.endsWith("Lock") };
}

/** Each event starts with a pointer to its futex. */
function eventsOf(rtos: Rtos, address: number): number[] | undefined {
  const multiwaiter = SchedulerObject.at(rtos, "MultiWaiterInternal", address);
  const events = multiwaiter?.member("events");
  const array = events && concrete(events.type);
  const stride = array?.kind === "array" && sizeOf(array.element);
  const length = multiwaiter?.number("usedLength");
  if (!events || !stride || length === undefined || length > MOST_EVENTS) return undefined;
  return Array.from(
    { length },
    (_, index) => readUnsigned(rtos.target, events.address + index * stride, 4) ?? 0,
  );
}

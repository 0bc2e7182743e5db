import { TrapCause } from "../../emulator/capability";
import { concrete } from "../symbols/types";
import type { Rtos, Thread } from "./rtos";
import { type SchedulerObject, threadRecord } from "./thread-record";
import { THREAD_EXIT_CAUSE } from "./trusted-stack";

export interface ThreadStatus {
  /** Without debug information, a thread that has yielded is "not running": it may be blocked. */
  readonly state: "not started" | "running" | "ready" | "blocked" | "not running" | "exited";
  /** With any priority that it has inherited. */
  readonly priority: number;
}

type State = ThreadStatus["state"];

const RECORDED_STATES = new Map<string | undefined, State>([
  ["Ready", "ready"],
  ["Suspended", "blocked"],
  ["Exited", "exited"],
]);

/** What the cause of a thread's last trap tells. Any other cause is a pre-emption. */
const STATES_BY_CAUSE = new Map<number, State>([
  [0, "not started"],
  [TrapCause.EnvironmentCall, "not running"],
]);

export function readThreadStatus(rtos: Rtos, thread: Thread): ThreadStatus {
  if (!rtos.isLoaded) return { state: "not started", priority: thread.priority };
  const record = threadRecord(rtos, thread);
  const priority = record?.number("priority") ?? thread.priority;
  return { state: stateOf(rtos, thread, record), priority };
}

function stateOf(rtos: Rtos, thread: Thread, record: SchedulerObject | undefined): State {
  if (rtos.currentThread === thread) return "running";
  const { mcause } = rtos.trustedStackOf(thread);
  if (mcause === THREAD_EXIT_CAUSE) return "exited";
  return (record && recordedState(record)) ?? STATES_BY_CAUSE.get(mcause) ?? "ready";
}

function recordedState(record: SchedulerObject): State | undefined {
  const member = record.member("state");
  const type = member && concrete(member.type);
  if (type?.kind !== "enumeration") return undefined;
  const state = record.number("state");
  return RECORDED_STATES.get(type.enumerators.find(({ value }) => Number(value) === state)?.name);
}

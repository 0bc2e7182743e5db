import { TrapCause } from "../../emulator/capability";
import type { Rtos, Thread } from "./rtos";
import { THREAD_EXIT_CAUSE } from "./trusted-stack";

export interface ThreadStatus {
  /** Without debug information, a thread that has yielded is "not running": it may be either. */
  readonly state: "not started" | "running" | "ready" | "blocked" | "not running" | "exited";
  /** With any priority that it has inherited. */
  readonly priority: number;
}

export function readThreadStatus(rtos: Rtos, thread: Thread): ThreadStatus {
  return { state: stateOf(rtos, thread), priority: thread.priority };
}

function stateOf(rtos: Rtos, thread: Thread): ThreadStatus["state"] {
  if (rtos.currentThread === thread) return "running";
  if (!rtos.isLoaded) return "not started";
  const { mcause } = rtos.trustedStackOf(thread);
  if (mcause === THREAD_EXIT_CAUSE) return "exited";
  return mcause === TrapCause.EnvironmentCall ? "not running" : "ready";
}

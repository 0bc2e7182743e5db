import type { DebugProtocol as Dap } from "@vscode/debugprotocol";
import { UserError } from "../../../support/errors";
import { hex } from "../../../support/format";
import type { Breakpoint, BreakpointStore, Site, Wish } from "../../debugger/breakpoints/store";
import type { Client } from "../client";
import type { Context } from "../context";
import type { Handlers } from "../handlers";

const DIRECTIONS = { read: "read", write: "write", readWrite: "access" } as const;

/** These can be answered before there is a launch, and so a context. */
export function breakpointRequests(
  store: BreakpointStore,
  client: Client,
  currentContext: () => Context | undefined,
): Handlers {
  const set = (group: string, wishes: Wish[]) => {
    const breakpoints = store.replace(group, wishes);
    const context = currentContext();
    context?.debug.breakpoints.update(store.all);
    return { breakpoints: breakpoints.map((breakpoint) => statusOf(breakpoint, context)) };
  };

  return {
    setBreakpoints: ({ source, breakpoints, lines = [] }) => {
      if (source.path === undefined) throw new UserError("A breakpoint's source needs a path.");
      const path = client.pathIn(source.path);
      const asked: Dap.SourceBreakpoint[] = breakpoints ?? lines.map((line) => ({ line }));
      const wishes = asked.map(({ line, column, ...trigger }) =>
        wish(trigger, {
          kind: "line",
          path,
          line: client.lineIn(line),
          column: column === undefined ? undefined : client.columnIn(column),
        }),
      );
      return set(`file ${path}`, wishes);
    },

    setFunctionBreakpoints: ({ breakpoints }) =>
      set(
        "functions",
        breakpoints.map((asked) => wish(asked, { kind: "function", name: asked.name.trim() })),
      ),

    setInstructionBreakpoints: ({ breakpoints }) =>
      set(
        "instructions",
        breakpoints.map(({ instructionReference: reference, offset = 0, ...trigger }) =>
          wish(trigger, { kind: "instruction", reference, offset }),
        ),
      ),

    setDataBreakpoints: ({ breakpoints }) =>
      set(
        "data",
        breakpoints.map(({ dataId, accessType = "write", ...trigger }) => {
          if (!Object.hasOwn(DIRECTIONS, accessType)) {
            throw new UserError(`"${accessType}" is none of read, write and readWrite.`);
          }
          return wish(trigger, { kind: "data", dataId, on: DIRECTIONS[accessType] });
        }),
      ),

    setExceptionBreakpoints: ({ filters = [], filterOptions = [] }) =>
      set(
        "exceptions",
        [...filters.map((filterId) => ({ filterId })), ...filterOptions].map((asked) =>
          wish(asked as Dap.ExceptionFilterOptions, { kind: "exception", filter: asked.filterId }),
        ),
      ),
  };
}

/** Editors send an empty text for a field that the user has cleared. */
function wish(trigger: Omit<Wish, "site">, site: Site): Wish {
  return {
    site,
    condition: trigger.condition?.trim() || undefined,
    hitCondition: trigger.hitCondition?.trim() || undefined,
    logMessage: trigger.logMessage || undefined,
  };
}

export function statusOf(breakpoint: Breakpoint, context: Context | undefined): Dap.Breakpoint {
  const { id, site } = breakpoint;
  if (!context) {
    return { id, verified: false, reason: "pending", message: "The image is not loaded yet." };
  }
  const status = context.debug.breakpoints.statusOf(breakpoint);
  if ("refusal" in status)
    return { id, verified: false, reason: "failed", message: status.refusal };
  const { source, line, column } = context.position(status.position);
  return {
    id,
    verified: true,
    ...(source && { line }),
    ...(source?.path !== undefined && { source }),
    ...(source && site.kind === "line" && site.column !== undefined && { column }),
    ...(status.address !== undefined && { instructionReference: hex(status.address, 8) }),
  };
}

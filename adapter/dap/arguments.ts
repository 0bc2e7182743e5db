import { UserError } from "../../support/errors";
import type { Command } from "./protocol";

/** A JSON type, an object's shape, or a list of one shape. A key that ends in `?` is optional. */
type Shape = "integer" | "string" | "boolean" | { [key: string]: Shape } | [Shape];

const THREAD = { "threadId?": "integer" } as const;
const EXPRESSION = { expression: "string", "frameId?": "integer" } as const;
const MEMORY = { memoryReference: "string", "offset?": "integer" } as const;
const SOURCE = { "path?": "string" } as const;
const TRIGGER = { "condition?": "string", "hitCondition?": "string" } as const;

/** The arguments that handlers rely on, since a client's JSON need not be what its types say. */
const SHAPES: Partial<Record<Command, Shape>> = {
  setBreakpoints: {
    source: SOURCE,
    "breakpoints?": [
      { line: "integer", "column?": "integer", "logMessage?": "string", ...TRIGGER },
    ],
    "lines?": ["integer"],
  },
  setFunctionBreakpoints: { breakpoints: [{ name: "string", ...TRIGGER }] },
  setInstructionBreakpoints: {
    breakpoints: [{ instructionReference: "string", "offset?": "integer", ...TRIGGER }],
  },
  setDataBreakpoints: { breakpoints: [{ dataId: "string", "accessType?": "string", ...TRIGGER }] },
  setExceptionBreakpoints: {
    "filters?": ["string"],
    "filterOptions?": [{ filterId: "string", "condition?": "string" }],
  },
  dataBreakpointInfo: { name: "string", "frameId?": "integer", "bytes?": "integer" },
  breakpointLocations: { source: SOURCE, line: "integer", "endLine?": "integer" },
  next: THREAD,
  stepIn: { ...THREAD, "targetId?": "integer" },
  stepOut: THREAD,
  stepBack: THREAD,
  stepInTargets: { frameId: "integer" },
  stackTrace: { threadId: "integer", "startFrame?": "integer", "levels?": "integer" },
  scopes: { frameId: "integer" },
  variables: { variablesReference: "integer", "start?": "integer", "count?": "integer" },
  evaluate: EXPRESSION,
  completions: { text: "string", column: "integer" },
  setVariable: { variablesReference: "integer", name: "string", value: "string" },
  setExpression: { ...EXPRESSION, value: "string" },
  readMemory: { ...MEMORY, count: "integer" },
  writeMemory: { ...MEMORY, data: "string" },
  disassemble: { ...MEMORY, instructionCount: "integer", "instructionOffset?": "integer" },
  "cheriot/provenance": EXPRESSION,
  "cheriot/capability": EXPRESSION,
  "cheriot/travel": { step: "integer" },
  "cheriot/uartInput": { text: "string" },
  "cheriot/setInputs": { "switches?": ["boolean"], "joystick?": ["string"] },
  "cheriot/setFormat": { "hex?": "boolean", "capabilityStyle?": "string" },
};

/** A request's arguments, checked, and without the nulls that some clients send for "absent". */
export function checkedArguments(command: Command, args: unknown): unknown {
  const cleaned: unknown = JSON.parse(JSON.stringify(args ?? {}), (_, value: unknown) =>
    value === null ? undefined : value,
  );
  const problem = mismatch(cleaned, SHAPES[command] ?? {}, "arguments");
  if (problem) throw new UserError(`In the request "${command}", ${problem}.`);
  return cleaned;
}

function mismatch(value: unknown, shape: Shape, name: string): string | undefined {
  if (value === undefined) return `${name} is missing`;
  if (shape === "integer") return Number.isInteger(value) ? undefined : `${name} is not an integer`;
  if (typeof shape === "string") {
    return typeof value === shape ? undefined : `${name} is not a ${shape}`;
  }
  if (Array.isArray(shape)) {
    if (!Array.isArray(value)) return `${name} is not a list`;
    return Array.from(value, (item, index) => mismatch(item, shape[0], `${name}[${index}]`)).find(
      Boolean,
    );
  }
  if (typeof value !== "object" || Array.isArray(value)) return `${name} is not an object`;
  return Object.entries(shape)
    .map(([label, inner]) => {
      const key = label.replace("?", "");
      const member = (value as Record<string, unknown>)[key];
      const excused = member === undefined && key !== label;
      return excused ? undefined : mismatch(member, inner, `${name}.${key}`);
    })
    .find(Boolean);
}

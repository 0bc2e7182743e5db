import { closest, distance } from "fastest-levenshtein";
import { UserError } from "../../support/errors";
import { list } from "../../support/format";
import type { LaunchArguments } from "./protocol";

type Rule = "string" | "boolean" | "map" | readonly (string | boolean)[];

const RULES: Record<keyof LaunchArguments, Rule> = {
  program: "string",
  board: "string",
  stopOnEntry: "boolean",
  noDebug: "boolean",
  sourceMap: "map",
  cwd: "string",
  capabilityStyle: ["cheriot", "cheribsd"],
  engine: ["interpreter", "jit"],
  history: "boolean",
  realTime: [true, false, "auto"],
  doze: "boolean",
  sentries: ["auto", "current", "legacy"],
  uart: ["console", "terminal"],
};
const KEYS = Object.keys(RULES);

/** What other debuggers call our keys. */
const ALIASES = new Map([
  ["executable", "program"],
  ["stopAtEntry", "stopOnEntry"],
  ["sourceFileMap", "sourceMap"],
]);

/**
 * Refuses a wrong value or a mistyped key. Editors add keys of their own, so a key that is unlike
 * any of ours passes.
 */
export function checkLaunchArguments(args: object): LaunchArguments {
  for (const [key, value] of Object.entries(args) as [string, unknown][]) {
    if (KEYS.includes(key)) checkValue(key, value, RULES[key as keyof LaunchArguments]);
    else checkSpelling(key);
  }
  if (!("program" in args) || args.program === "") {
    throw new UserError('The launch configuration needs "program": the firmware image\'s path.');
  }
  return args as LaunchArguments;
}

function checkSpelling(key: string): void {
  const nearest = closest(key, KEYS);
  const slips = distance(key.toLowerCase(), nearest.toLowerCase());
  const meant = ALIASES.get(key) ?? (slips <= (nearest.length > 4 ? 2 : 1) ? nearest : undefined);
  if (meant) throw new UserError(`There is no launch key "${key}"; did you mean "${meant}"?`);
}

function checkValue(key: string, value: unknown, rule: Rule): void {
  const refuse = (wanted: string) => {
    throw new UserError(`The launch key "${key}" must be ${wanted}, not ${JSON.stringify(value)}.`);
  };
  if (typeof rule !== "string") {
    const choices = rule.map((choice) => JSON.stringify(choice));
    if (!rule.includes(value as string)) refuse(list(choices, "or"));
  } else if (rule === "map") {
    if (!isTextMap(value)) refuse('an object such as {"/build/path": "/local/path"}');
  } else if (typeof value !== rule) {
    refuse(rule === "string" ? "a string" : "true or false");
  }
}

function isTextMap(value: unknown): boolean {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return Object.values(value).every((item) => typeof item === "string");
}

import { closest } from "fastest-levenshtein";
import JSON5 from "json5";
import path from "node:path";
import picomatch from "picomatch";
import { messageOf, UserError } from "../../support/errors";
import { list } from "../../support/format";
import { RULES } from "../rules";
import type { Severity } from "../rules/rule";
import { ancestors, readText } from "./files";

export const CONFIGURATION_FILE = ".cheriot-lint.json";

export type Level = Severity | "off";

export interface Configuration {
  readonly rules: ReadonlyMap<string, Level>;
  readonly includePaths: readonly string[];
  /** Each as after `-D`. */
  readonly defines: readonly string[];
  excludes(file: string): boolean;
}

const LEVELS = ["off", "hint", "warning", "error"];
const KEYS = ["rules", "exclude", "includePaths", "defines", "$schema"];

export function readConfiguration(file: string): Configuration {
  try {
    return interpret(parse(readText(file)), path.dirname(file));
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${file}: ${error.message}`) : error;
  }
}

function parse(text: string): unknown {
  try {
    const isBlank = text.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g, "").trim() === "";
    return isBlank ? {} : JSON5.parse(text);
  } catch (error) {
    throw new UserError(`${messageOf(error).replace("JSON5: ", "")}; mend its JSON.`);
  }
}

function interpret(json: unknown, folder: string): Configuration {
  const settings = asObject(json, "the file");
  for (const key of Object.keys(settings)) expectKnown(key, KEYS, "setting");
  const rules = Object.entries(asObject(settings.rules ?? {}, '"rules"')).map(([name, level]) => {
    expectKnown(
      name,
      RULES.map((rule) => rule.name),
      "rule",
    );
    if (typeof level === "string" && LEVELS.includes(level)) return [name, level as Level] as const;
    throw new UserError(
      `"${name}" must be ${list(
        LEVELS.map((word) => `"${word}"`),
        "or",
      )}.`,
    );
  });
  const globs = strings(settings, "exclude").map((glob) =>
    glob.replaceAll("\\", "/").replace(/^\.?\/|\/$/g, ""),
  );
  const matches = picomatch(globs.filter(Boolean), { dot: true });
  return {
    rules: new Map(rules),
    includePaths: strings(settings, "includePaths").map((entry) => path.resolve(folder, entry)),
    defines: strings(settings, "defines"),
    excludes: (file) =>
      ancestors(file)
        .map((part) => path.relative(folder, part).replaceAll(path.sep, "/"))
        .some(
          (part) =>
            part !== "" &&
            !part.startsWith("..") &&
            (matches(part) || matches(path.basename(part))),
        ),
  };
}

function asObject(value: unknown, what: string): Record<string, unknown> {
  if (typeof value === "object" && value && !Array.isArray(value)) return { ...value };
  throw new UserError(`${what} must hold an object, in braces.`);
}

function strings(settings: Record<string, unknown>, key: string): string[] {
  const value = settings[key] ?? [];
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value;
  throw new UserError(`"${key}" must be a list of strings.`);
}

function expectKnown(name: string, known: string[], what: string): void {
  if (known.includes(name)) return;
  throw new UserError(`there is no ${what} "${name}"; did you mean "${closest(name, known)}"?`);
}

import Ajv from "ajv";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { version } from "@vscode/debugprotocol/package.json";
import { ROOT } from "./paths";

const DECLARATIONS = path.join(ROOT, "node_modules/@vscode/debugprotocol/lib/debugProtocol.d.ts");
const CACHE = path.join(ROOT, "node_modules/.cache", `dap-schema-${version}.json`);

/** The package ships DAP's schema only as the declarations generated from it, so we turn them back. */
function schema() {
  if (!existsSync(CACHE)) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- slow to load, seldom needed
    const { createGenerator } = require("ts-json-schema-generator");
    const options = { path: DECLARATIONS, type: "*", skipTypeCheck: true, jsDoc: "none" };
    mkdirSync(path.dirname(CACHE), { recursive: true });
    const draft = `${CACHE}.${process.pid}`;
    writeFileSync(draft, JSON.stringify(createGenerator(options).createSchema("*")));
    renameSync(draft, CACHE);
  }
  // Every number in DAP is an integer, except a progress event's percentage.
  return JSON.parse(readFileSync(CACHE, "utf8").replaceAll('"type":"number"', '"type":"integer"'));
}

let validator;

function definitionOf(message) {
  if (message.type === "response" && !message.success) return "ErrorResponse";
  const [name, kind] =
    message.type === "event" ? [message.event, "Event"] : [message.command, "Response"];
  return name.startsWith("cheriot/") ? kind : `${name[0].toUpperCase()}${name.slice(1)}${kind}`;
}

/** What is wrong with a message by DAP's schema, or undefined. Unknown properties are wrong. */
export function schemaViolation(message) {
  validator ??= new Ajv({ strict: false }).addSchema(schema(), "dap");
  const definition = definitionOf(message);
  const validate = validator.getSchema(`dap#/definitions/DebugProtocol.${definition}`);
  if (!validate) return `DAP defines no ${definition}`;
  if (validate(message)) return undefined;
  return `${definition}: ${JSON.stringify(validate.errors)} in ${JSON.stringify(message).slice(0, 500)}`;
}

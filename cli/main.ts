import { Command, CommanderError } from "commander";
import { version } from "../package.json";
import { UserError } from "../support/errors";
import * as dap from "./dap";
import * as decode from "./decode";
import * as inspect from "./inspect";
import * as lint from "./lint";
import * as lsp from "./lsp";
import * as run from "./run";

const WRONG_CALL = 2;

const program = new Command("cheriot-debug")
  .description("Run, debug and lint CHERIoT firmware.")
  // No -V: `run` takes it in the sense that cheriot_sim gives it.
  .version(version, "--version")
  .configureOutput({
    outputError: (text, write) => write(text.replace(/^error/, "cheriot-debug")),
  })
  .exitOverride();

for (const command of [run, dap, lint, lsp, decode, inspect]) command.register(program);

const args = process.argv.slice(2);
program.parseAsync(args.length > 0 ? args : ["help"], { from: "user" }).catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
  } else if (error instanceof UserError) {
    process.stderr.write(`cheriot-debug: ${error.message}\n`);
    process.exitCode = WRONG_CALL;
  } else {
    throw error;
  }
});

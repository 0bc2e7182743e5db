import { type Command, Option } from "commander";
import { plural } from "../support/format";

const FOUND_WARNINGS = 1;
const UNUSABLE_INPUT = 2;

interface Options {
  readonly format: "text" | "json" | "sarif";
  readonly config?: string;
}

export function register(program: Command): void {
  program
    .command("lint")
    .description("check C and C++ sources for CHERI provenance misuse")
    .argument("<path...>", "files, or folders to search")
    .addOption(
      new Option("--format <format>", "how to print the findings")
        .choices(["text", "json", "sarif"])
        .default("text"),
    )
    .option("--config <file>", "use this file and not the nearest .cheriot-lint.json")
    .action(lint);
}

async function lint(paths: string[], { format, config }: Options): Promise<void> {
  // Loaded late, so that the other commands start without the parser.
  (await import("../linter/tuning")).tuneForOnePass();
  const { lintPaths } = await import("../linter/batch");
  const { jsonReport, printable, textReport } = await import("../linter/reports/text");
  const { sarifReport } = await import("../linter/reports/sarif");
  const { problems, refusals, fileCount } = await lintPaths(paths, config);
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", () => undefined);
  process.stdout.write(
    { text: textReport, json: jsonReport, sarif: sarifReport }[format](problems),
  );
  for (const refusal of refusals) process.stderr.write(`cheriot-debug: ${printable(refusal)}\n`);
  const hints = problems.filter(({ severity }) => severity === "hint").length;
  const warnings = problems.length - hints;
  if (format === "text" && fileCount > 0) {
    const counts = `${plural(warnings, "warning")} and ${plural(hints, "hint")}`;
    process.stderr.write(`${counts} in ${plural(fileCount, "file")}.\n`);
  }
  process.exitCode = refusals.length > 0 ? UNUSABLE_INPUT : warnings > 0 ? FOUND_WARNINGS : 0;
}

import { readFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "./paths";

/** A fixture's source file, such as `sample/parser.c`. */
export const fixtureSource = (file: string) => path.join(ROOT, "test-fixtures/programs", file);

/** The one line of a fixture's source that ends in the comment `// @name`. */
export function marker(file: string, name: string) {
  const source = fixtureSource(file);
  const lines = readFileSync(source, "utf8")
    .split("\n")
    .flatMap((text, index) =>
      text.split("//")[1]?.split(" ").includes(`@${name}`) ? [index + 1] : [],
    );
  if (lines.length !== 1) throw new Error(`${file} has ${lines.length} lines marked @${name}.`);
  return { path: source, line: lines[0] };
}

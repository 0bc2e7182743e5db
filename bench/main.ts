// Runs every bench/*.bench.ts, or those whose names are given: `npm run bench -- engines`.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import path from "node:path";

/** One figure: what was measured, and its value with the unit. */
export type Report = (measure: string, value: string) => void;

const SUFFIX = ".bench.ts";

async function main() {
  const known = readdirSync(__dirname)
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => path.basename(file, SUFFIX));
  const names = process.argv.length > 2 ? process.argv.slice(2) : known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) {
    console.error(`There is no benchmark "${unknown}"; choose from ${known.join(", ")}.`);
    process.exit(2);
  }
  console.log(`Node ${process.version} on ${cpus().length} x ${cpus()[0].model}`);
  const report: Report = (measure, value) => console.log(`  ${measure.padEnd(64)} ${value}`);
  for (const name of names) {
    console.log(`\n${name}`);
    const { measure } = await import(`./${name}${SUFFIX}`);
    await measure(report);
  }
}

void main();

// What a user waits for, timed from a client's side of the pipe.
import { setTimeout } from "node:timers/promises";
import { launch } from "../client";
import { firmware, fixture, hasFirmware } from "../test/support/paths";
import { measureUsage } from "./debugger/usage";
import type { Report } from "./main";

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];
const ms = (values: number[]) => `${median(values).toFixed(1)} ms`;

async function time(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function launchToFault(program: string) {
  let session;
  const elapsed = await time(async () => {
    session = await launch({ program });
    await session.expectFault();
    await session.stack();
    await session.locals();
  });
  await session.close();
  return elapsed;
}

async function launchToExit(program: string) {
  let session;
  const elapsed = await time(async () => {
    session = await launch({ program });
    await session.expectExit();
  });
  await session.close();
  return elapsed;
}

async function steps(program: string, report: Report) {
  const session = await launch({ program, stopOnEntry: true });
  await session.stopOn({});
  await session.expectStop();
  const times = { stepIn: [], stepOver: [], stack: [], stepBack: [] };
  for (let count = 0; count < 100; count++) {
    const move = count % 3 === 2 ? "stepOver" : "stepIn";
    times[move].push(await time(() => session[move]()));
    times.stack.push(await time(() => session.stack()));
  }
  for (let count = 0; count < 20; count++)
    times.stepBack.push(await time(() => session.stepBack()));
  await session.close();
  for (const [name, values] of Object.entries(times)) report(`${name}, median`, ms(values));
}

async function pauses(where: string, program: string, report: Report) {
  const session = await launch({ program });
  await session.stopOn({});
  const times = [];
  for (let count = 0; count < 20; count++) {
    await session.resume();
    await setTimeout(37);
    times.push(await time(() => session.pause()));
  }
  await session.close();
  report(`pause ${where}, median and worst`, `${ms(times)}, ${ms([Math.max(...times)])}`);
}

export async function measure(report: Report) {
  const isReal = hasFirmware("test-suite");
  const program = isReal ? firmware("test-suite") : fixture("sample");
  const launches = [];
  for (let count = 0; count < 11; count++) launches.push(await launchToFault(program));
  const name = isReal ? "test-suite" : "the sample";
  report(`launch to the first fault of ${name}, with stack and locals`, ms(launches));
  if (hasFirmware("allocator-benchmark")) {
    const runs = [];
    for (let count = 0; count < 5; count++)
      runs.push(await launchToExit(firmware("allocator-benchmark")));
    report("launch to the exit of allocator-benchmark, with history", ms(runs));
  }
  await measureUsage(program, report);
  await steps(isReal ? firmware("test-suite") : fixture("stepping"), report);
  await pauses("in a tight loop", fixture("hostile-spin"), report);
  if (hasFirmware("sonata-demo.uf2")) {
    await pauses("while the Sonata demo draws", firmware("sonata-demo.uf2"), report);
  }
}

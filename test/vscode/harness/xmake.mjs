#!/usr/bin/env node
// Stands in for xmake and the CHERIoT compiler. A build reads `.next-build.json`, and then either
// prints its `error` or copies its `images` to where xmake leaves firmware.
import { appendFileSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";

const args = process.argv.slice(2);
appendFileSync(".xmake-calls", `${args.join(" ")}\n`);
if (args[0] === "config") {
  mkdirSync(".xmake/linux/x86_64", { recursive: true });
  writeFileSync(".xmake/linux/x86_64/xmake.conf", '{\n    mode = "release"\n}\n');
} else {
  const { error, images = {} } = JSON.parse(readFileSync(".next-build.json", "utf8"));
  const output = "build/cheriot/cheriot/release";
  mkdirSync(output, { recursive: true });
  for (const [name, file] of Object.entries(images)) copyFileSync(file, `${output}/${name}`);
  console.log(error ?? "[100%]: build ok");
  process.exitCode = error ? 255 : 0;
}

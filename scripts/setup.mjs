// Installs the dependencies if they are missing, then builds, so that a fresh clone needs one command.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";

const root = path.join(import.meta.dirname, "..");
if (!existsSync(path.join(root, "node_modules/.package-lock.json"))) {
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", {
    cwd: root,
    stdio: "inherit",
  });
}
await import("./build.mjs");

// Installs code-server, a real VS Code that runs on Node, into a cache folder. Run as a script, it
// installs; the tests import where it is.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import path from "node:path";

const VERSION = "4.100.3";

const FOLDER =
  process.env.CHERIOT_CODE_SERVER ??
  path.join(homedir(), ".cache/cheriot-debug", `code-server-${VERSION}-node${majorNodeVersion()}`);
const PACKAGE = path.join(FOLDER, "node_modules/code-server");
const VSCODE = path.join(PACKAGE, "lib/vscode");
/** Written last, so that an interrupted install is never taken for a whole one. */
const COMPLETE = path.join(FOLDER, "complete");

export const CODE_SERVER = path.join(PACKAGE, "out/node/entry.js");

/** Native modules are built for one major version of Node. */
function majorNodeVersion() {
  return process.versions.node.split(".")[0];
}

/** The full path of a program that the tests need. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const found = names
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find((file) => existsSync(file));
  if (!found) throw new Error(`${names[0]} is not on the PATH; see docs/vscode.md, "Testing".`);
  return found;
}

function npm(cwd, ...args) {
  // Node's own headers, where it has them, spare node-gyp a download.
  const prefix = path.dirname(path.dirname(process.execPath));
  const headers = existsSync(path.join(prefix, "include/node/node.h"));
  // `npm run` passes this project's folder down, and npm would install there.
  const inherited = Object.entries(process.env).filter(
    ([key]) => !/^npm_config_.*prefix$/.test(key),
  );
  const env = {
    ...Object.fromEntries(inherited),
    ...(headers && { npm_config_nodedir: prefix }),
    npm_config_build_from_source: "true",
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_loglevel: "error",
    JOBS: "max",
  };
  console.log(`npm ${args.join(" ")}`);
  execFileSync("npm", args, { cwd, env, stdio: ["ignore", "ignore", "inherit"] });
}

function link(target, file) {
  mkdirSync(path.dirname(file), { recursive: true });
  rmSync(file, { force: true });
  symlinkSync(target, file);
}

/** Install scripts are off, as they download binaries; the few native modules needed are built. */
function install() {
  const ripgrep = findProgram("rg");
  console.log(`Installing code-server ${VERSION} into ${FOLDER}. This is done once.`);
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(path.join(FOLDER, "package.json"), '{ "private": true }\n');
  npm(FOLDER, "install", "--ignore-scripts", "--save-exact", `code-server@${VERSION}`);
  npm(FOLDER, "rebuild", "argon2");
  npm(VSCODE, "install", "--ignore-scripts", "--omit=dev");
  npm(path.join(VSCODE, "extensions"), "install", "--ignore-scripts", "--omit=dev");
  link("node_modules", path.join(VSCODE, "node_modules.asar"));
  link(ripgrep, path.join(VSCODE, "node_modules/@vscode/ripgrep/bin/rg"));
  npm(VSCODE, "rebuild", "@vscode/spdlog", "native-watchdog");
  npm(VSCODE, "explore", "node-pty", "--", "node-gyp", "rebuild");
  writeFileSync(COMPLETE, "");
}

/** Built-in extensions with a telemetry key call home despite `--disable-telemetry`. None is needed. */
function removeTelemetry() {
  const extensions = path.join(VSCODE, "extensions");
  for (const name of readdirSync(extensions)) {
    const manifest = path.join(extensions, name, "package.json");
    if (existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).aiKey) {
      rmSync(path.dirname(manifest), { recursive: true });
    }
  }
}

if (require.main === module) {
  if (!existsSync(COMPLETE)) install();
  removeTelemetry();
}

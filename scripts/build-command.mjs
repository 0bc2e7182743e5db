// Builds dist/cli.js and the bundles that it starts; cli/launcher.ts says why there are two.
import { build } from "esbuild";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, readdirSync, rmSync } from "node:fs";

/** Only `lint` and `lsp` reach these imports, and they start from the other bundle. */
const withoutLinter = {
  name: "without-linter",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\.\/linter\// }, ({ kind }) =>
      kind === "dynamic-import" ? { external: true } : undefined,
    );
  },
};

/** Commander loads this, slowly, for a kind of subcommand that is not used here. */
const withoutSubprocesses = {
  name: "without-subprocesses",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path: "nothing", namespace: "nothing" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "nothing" }, () => ({ contents: "" }));
  },
};

/** Between them, these compile what a launch, a fault report and the translator need. */
const REHEARSALS = [
  ["examples/debug-sample.mjs"],
  ["dist/cli.js", "run", "--inst-limit", "2000000", "test-fixtures/images/hostile-spin.elf"],
];

/** Gives the hash that names the bytecode. */
export async function bundleCommand(options) {
  const common = { ...options, entryPoints: ["cli/main.ts"] };
  await Promise.all([
    build({ ...common, outfile: "dist/commands.js" }),
    build({
      ...common,
      outfile: "dist/debugger.js",
      plugins: [withoutLinter, withoutSubprocesses],
      minifyWhitespace: true,
      lineLimit: 200,
    }),
  ]);
  const hash = createHash("sha256")
    .update(readFileSync("dist/debugger.js"))
    .digest("hex")
    .slice(0, 12);
  await build({
    ...options,
    entryPoints: ["cli/launcher.ts"],
    outfile: "dist/cli.js",
    define: { BUNDLE_HASH: JSON.stringify(hash) },
  });
  return hash;
}

/** The command works without its bytecode, so a rehearsal that fails does not fail the build. */
export function writeCodeCache(hash) {
  const caches = readdirSync("dist").filter((name) => name.endsWith(".cache"));
  const stale = caches.filter((name) => !name.includes(`${hash}-${process.versions.v8}`));
  for (const name of stale) rmSync(`dist/${name}`, { force: true });
  if (stale.length < caches.length) return;
  const env = { ...process.env, CHERIOT_WRITE_CODE_CACHE: "1" };
  for (const args of REHEARSALS)
    spawnSync(process.execPath, args, { env, stdio: "ignore", timeout: 60_000 });
}

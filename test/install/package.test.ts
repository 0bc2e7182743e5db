import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { fixture, ROOT } from "../support/paths";

// `npm run` passes this project's folder down, and npm would install there.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(config_(local_)?prefix|package)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

const SCRIPT = `
  const session = await launch({ program: ${JSON.stringify(fixture("sample"))} });
  console.log((await session.expectFault()).id);
  await session.close();`;

describe("the package, outside the checkout", () => {
  const scratch = mkdtempSync(path.join(tmpdir(), "install "));
  after(() => rmSync(scratch, { recursive: true }));

  function install(name, source) {
    const project = path.join(scratch, name);
    mkdirSync(project);
    writeFileSync(path.join(project, "package.json"), "{}");
    run(project, "npm", "install", "--no-audit", "--no-fund", source);
    return project;
  }
  const command = (project, ...args) => run(project, "npx", "--no", "cheriot-debug", ...args);

  describe("from npm pack", () => {
    let project;
    before(() => {
      const archive = run(ROOT, "npm", "pack", "--silent", "--pack-destination", scratch);
      project = install("packed", path.join(scratch, archive.trim().split("\n").at(-1)));
    });

    function node(name, text) {
      writeFileSync(path.join(project, name), text);
      return run(project, process.execPath, name);
    }

    it("runs firmware", () => assert.match(command(project, "run", fixture("hello")), /Hello/));

    it("lints", () => {
      writeFileSync(path.join(project, "clean.c"), "int main(void) { return 0; }\n");
      assert.deepEqual(JSON.parse(command(project, "lint", "--format", "json", "clean.c")), []);
    });

    it("gives its client to ESM and to CommonJS", () => {
      const module = `import { launch } from "cheriot-debug";${SCRIPT}`;
      const script = `const { launch } = require("cheriot-debug");(async () => {${SCRIPT}})();`;
      assert.equal(node("test.mjs", module), "PROT_CHERI_BOUNDS\n");
      assert.equal(node("test.cjs", script), "PROT_CHERI_BOUNDS\n");
    });

    it("gives the client's types to TypeScript", () => {
      const wrong = "// @ts-expect-error\nawait session.stepOver({ granularity: 1 });";
      const text = `import { launch } from "cheriot-debug";${SCRIPT}\n${wrong}`;
      writeFileSync(path.join(project, "test.mts"), text);
      const compiler = path.join(ROOT, "node_modules/typescript/bin/tsc");
      const options = [
        "--noEmit",
        "--strict",
        "--skipLibCheck",
        "--module",
        "node20",
        "--target",
        "es2022",
      ];
      assert.equal(run(project, process.execPath, compiler, ...options, "test.mts"), "");
    });
  });

  it("runs firmware when installed from a git URL", () => {
    const project = install("cloned", `git+${pathToFileURL(ROOT).href}`);
    assert.match(command(project, "run", fixture("hello")), /Hello/);
  });
});

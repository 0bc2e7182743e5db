import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { CLI } from "../support/paths";
import { project } from "./support";

const FILES = {
  "src/a b.c": "void *f(void *p) {\n  return (void *)(long)p;\n}\n",
  "hint.c": "long g(void *p) { return (long)p; }\n",
  "notes.txt": "",
};

function run(...parameters) {
  return spawnSync(process.execPath, [CLI, "lint", ...parameters], {
    cwd: project(FILES),
    encoding: "utf8",
  });
}

describe("cheriot-debug lint", () => {
  it("prints as a compiler does, and fails on a warning", () => {
    const { stdout, status } = run("src");
    assert.match(
      stdout,
      /^src.a b\.c:2:10: warning: .* \[int-to-pointer\]\nsrc.a b\.c:2:18: note: .*\n$/,
    );
    assert.equal(status, 1);
  });

  it("prints JSON, and passes with only hints", () => {
    const { stdout, status } = run("--format", "json", "hint.c");
    const [{ message, ...rest }] = JSON.parse(stdout);
    assert.deepEqual(rest, {
      file: "hint.c",
      line: 1,
      column: 26,
      rule: "pointer-to-int",
      severity: "hint",
    });
    assert.match(message, /uintptr_t/);
    assert.equal(status, 0);
  });

  it("prints SARIF", () => {
    const { version, runs } = JSON.parse(run("--format", "sarif", "src").stdout);
    const [result] = runs[0].results;
    assert.equal(version, "2.1.0");
    assert.equal(runs[0].tool.driver.rules[result.ruleIndex].id, result.ruleId);
    assert.deepEqual(result.locations[0].physicalLocation, {
      artifactLocation: { uri: "src/a%20b.c" },
      region: { startLine: 2, startColumn: 10, endLine: 2, endColumn: 25 },
    });
  });

  it("refuses a wrong path in one sentence", () => {
    for (const path of ["missing.c", "notes.txt"]) {
      const { stderr, status } = run(path);
      assert.match(stderr, new RegExp(`^cheriot-debug: ${path} [^\\n]+\\n$`));
      assert.equal(status, 2);
    }
  });
});

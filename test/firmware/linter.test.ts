import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { lintPaths } from "../../linter/batch";
import { Linter } from "../../linter/linter";
import { Projects } from "../../linter/project/project";
import { firmware } from "../support/paths";

describe("linting CHERIoT RTOS", () => {
  it("warns only of the two places that lose a tag on purpose", async () => {
    const folders = ["sdk/core", "sdk/lib", "examples"];
    const { problems, refusals } = await lintPaths(
      folders.map((folder) => path.join(firmware("cheriot-rtos-current"), folder)),
    );
    assert.deepEqual(refusals, []);
    assert.deepEqual(
      problems
        .filter(({ severity }) => severity !== "hint")
        .map(({ file, rule }) => `${path.basename(file)} ${rule}`),
      ["multiwait.h int-to-pointer", "memory_safety_inner.cc stack-capture"],
    );
  });

  it("finds the exact bounds that once broke the Sonata Ethernet driver", async () => {
    const file = path.join(
      firmware("cheriot-rtos"),
      "sdk/include/platform/sunburst/platform-ethernet.hh",
    );
    const linter = await Linter.create();
    const count = (text) =>
      linter
        .lint(file, text, new Projects().settingsFor(file))
        .filter(({ rule }) => rule === "exact-bounds").length;
    const fixed = readFileSync(file, "utf8");
    assert.equal(count(fixed.replace(/\.set_inexact\((\w+)\)/, " = $1")), count(fixed) + 1);
  });
});

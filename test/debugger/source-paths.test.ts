import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { SourcePaths } from "../../adapter/debugger/sources/source-paths";

describe("source paths", () => {
  let root;
  let warnings;
  beforeEach(() => {
    root = mkdtempSync(path.join(tmpdir(), "sources "));
    warnings = [];
  });
  afterEach(() => rmSync(root, { recursive: true }));

  function file(name) {
    const full = path.join(root, name);
    mkdirSync(path.dirname(full), { recursive: true });
    writeFileSync(full, "");
    return full;
  }

  function paths(built, options = {}) {
    const all = { program: file("project/image"), cwd: path.join(root, "project"), ...options };
    return new SourcePaths(
      () => built,
      all,
      (message) => warnings.push(message),
    );
  }

  it("finds a container's sources in the workspace, through `..`", () => {
    const built = "/workspaces/rtos/tests/../sdk/core/main.cc";
    const local = file("project/vendor/sdk/core/main.cc");
    file("project/app/main.cc");
    assert.equal(paths([built]).local(built), local);
  });

  it("does not choose between two equally likely files", () => {
    file("project/a/src/main.c");
    file("project/b/src/main.c");
    assert.equal(paths(["/build/src/main.c"]).local("/build/src/main.c"), undefined);
  });

  it("lets sourceMap choose, by its most specific prefix", () => {
    file("project/a/src/main.c");
    const local = file("project/b/src/main.c");
    const sourceMap = { "/build": "a", "/build/src/": "b/src" };
    assert.equal(paths(["/build/src/main.c"], { sourceMap }).local("/build/src/main.c"), local);
  });

  it("maps whole components only", () => {
    file("elsewhere/er/main.c");
    const sourceMap = { "/build": path.join(root, "elsewhere") };
    assert.equal(paths(["/builder/main.c"], { sourceMap }).local("/builder/main.c"), undefined);
  });

  it("does not show one file in place of a missing namesake", () => {
    const local = file("project/app/main.cc");
    const sources = paths(["/w/app/main.cc", "/w/sdk/scheduler/main.cc"]);
    assert.equal(sources.local("/w/app/main.cc"), local);
    assert.equal(sources.local("/w/sdk/scheduler/main.cc"), undefined);
  });

  it("reads Windows paths, whatever the case of the drive", () => {
    const built = "C:\\Users\\Ada Byron\\fw\\src\\größe.c";
    const local = file("other/src/größe.c");
    const sourceMap = { "c:/users/ada byron/fw": path.join(root, "other") };
    const sources = paths([built], { sourceMap });
    assert.equal(sources.local(built), local);
    assert.deepEqual(sources.built("c:\\Users\\Ada Byron\\fw\\src\\größe.c"), [built]);
  });

  it("knows a file through a link, and then spells it as the editor does", () => {
    file("project/src/main.c");
    symlinkSync(path.join(root, "project"), path.join(root, "link"));
    symlinkSync(path.join(root, "project"), path.join(root, "project/src/loop"));
    const sources = paths(["/w/src/main.c"]);
    const linked = path.join(root, "link/src/main.c");
    assert.deepEqual(sources.built(linked), ["/w/src/main.c"]);
    assert.equal(sources.local("/w/src/main.c"), linked);
  });

  it("learns where a tree outside the workspace is from a breakpoint in it", () => {
    const [first, second] = [file("sdk/core/a.c"), file("sdk/lib/b.c")];
    const sources = paths(["/opt/core/a.c", "/opt/lib/b.c"]);
    assert.equal(sources.local("/opt/lib/b.c"), undefined);
    assert.deepEqual(sources.built(first), ["/opt/core/a.c"]);
    assert.equal(sources.local("/opt/lib/b.c"), second);
  });

  it("prefers the user's file to a worse match in the workspace", () => {
    file("project/main.c");
    const sources = paths(["/w/app/main.c"]);
    const own = file("elsewhere/app/main.c");
    assert.deepEqual(sources.built(own), ["/w/app/main.c"]);
    assert.equal(sources.local("/w/app/main.c"), own);
  });

  it("says where a missing file ought to be", () => {
    const sources = paths([], { sourceMap: { "/w": "C:\\My Work" } });
    assert.equal(sources.expected("/w/app/main.c"), "C:\\My Work\\app\\main.c");
    assert.equal(sources.expected("/other/main.c"), "/other/main.c");
  });

  it("says why a file is not the image's", () => {
    file("project/a/main.c");
    const sources = paths(["/w/a/main.c", "/w/b/util.c", "/w/c/util.c"]);
    assert.match(sources.built(file("project/z/main.c")), /built from .*a.main\.c, not this copy/);
    assert.match(sources.built("util.c"), /several files named util\.c/);
    assert.match(sources.built("none.c"), /no line information for none\.c/);
    assert.deepEqual(sources.built("c/util.c"), ["/w/c/util.c"]);
  });

  it("warns once of a source that is newer than the image", () => {
    const inAnHour = new Date(Date.now() + 3_600_000);
    utimesSync(file("project/new.c"), inAnHour, inAnHour);
    file("project/old.c");
    const sources = paths(["/w/new.c", "/w/old.c"]);
    for (const name of ["/w/new.c", "/w/old.c", "/w/new.c"]) sources.checkAge(name);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /new\.c is newer than the image/);
  });
});

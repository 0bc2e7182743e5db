import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { marker } from "../support/markers";
import { inWindow } from "./harness/hooks";
import { VSIX } from "./harness/server";

describe("the package", () => {
  it("is under 3 MB, with no native code", () => {
    const archive = readFileSync(VSIX);
    assert.ok(archive.length < 3_000_000, `It has ${archive.length} bytes.`);
    // A ZIP file keeps its names uncompressed.
    const names = archive.toString("latin1").match(/extension\/[\w./-]+/g) ?? [];
    assert.ok(names.some((name) => name.startsWith("extension/dist/cli.js")));
    assert.deepEqual(
      names.filter((name) => /\.(node|so|dll|dylib|exe)/.test(name)),
      [],
    );
  });
});

describe("an empty folder", () => {
  const scene = inWindow("empty");

  it("says that there is no firmware, and offers the sample", async () => {
    await scene.code.command("CHERIoT: Debug Firmware");
    await scene.code.expect(
      ".notification-toast",
      /Debug the Sample.*No CHERIoT firmware was found/,
    );
    await scene.code.command("Notifications: Clear All Notifications");
  });

  it("debugs the bundled sample from the walkthrough", async () => {
    const { code } = scene;
    await code.command("Welcome: Open Walkthrough");
    await code.pick("CHERIoT Debug");
    await code.webview("h1");
    await code.screenshot("walkthrough");
    await code.find(".getting-started-step .monaco-button", "Debug the Sample").click();
    await code.expect(".exception-widget", /SIGPROT/);
    await code.stoppedAt("statistics.c", marker("sample/statistics.c", "fault").line);
    await code.find(".tab", "Walkthrough").waitFor();
    await code.stopDebugging();
  });

  it("decodes a trap", async () => {
    await scene.code.command("CHERIoT: Decode a Capability or Trap");
    // Cause 1 is a bounds violation, and register 10 is ca0.
    await scene.code.answer("Decode", "mcause 0x1c mtval 0x141");
    await scene.code.expect(".view-lines", /BoundsViolation.*ca0|ca0.*BoundsViolation/);
    await scene.code.screenshot("decode");
  });
});

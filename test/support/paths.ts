import { existsSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";

export const ROOT = path.join(__dirname, "../..");
export const CLI = path.join(ROOT, "dist/cli.js");

export const FIRMWARE_FOLDER =
  process.env.CHERIOT_FIRMWARE ?? path.join(homedir(), ".cache/cheriot-debug/firmware");

/** A built fixture of our own. */
export const fixture = (name) => path.join(ROOT, "test-fixtures/images", `${name}.elf`);

export const hasFirmware = (name) => existsSync(path.join(FIRMWARE_FOLDER, name));

/** A public image or source tree; docs/testing.md says where each is published. */
export function firmware(name) {
  if (!hasFirmware(name)) {
    throw new Error(`${name} is not in ${FIRMWARE_FOLDER}; see docs/testing.md.`);
  }
  return path.join(FIRMWARE_FOLDER, name);
}

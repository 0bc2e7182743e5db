import assert from "node:assert/strict";
import path from "node:path";
import { launch } from "../../client";
import { FIRMWARE_FOLDER, firmware, fixture, ROOT } from "./paths";
import { schemaViolation } from "./schema";

const open = [];
const violations = [];

/** Checks a message from the adapter against DAP's schema; a mismatch fails the test at its end. */
export function checkMessage(message) {
  const violation = schemaViolation(message);
  if (violation) violations.push(violation);
}

/** A headless session on any image. It has not started yet, and is closed after the test. */
export async function debug(program, options = {}) {
  const session = await launch({ program, timeout: 60_000, onMessage: checkMessage, ...options });
  open.push(session);
  return session;
}

export const debugFixture = (name, options = {}) => debug(fixture(name), { cwd: ROOT, ...options });

export const debugFirmware = (name, options = {}) =>
  debug(firmware(name), { cwd: path.join(FIRMWARE_FOLDER, "cheriot-rtos"), ...options });

/** Keeps a session, opened in `before`, for a whole suite. The suite closes it. */
export function keep(session) {
  open.splice(open.indexOf(session), 1);
  return session;
}

// A root hook, since a module's top level runs outside any suite.
afterEach(async () => {
  await Promise.all(open.splice(0).map((session) => session.close()));
  assert.deepEqual(violations.splice(0), []);
});

import assert from "node:assert/strict";
import path from "node:path";
import { marker } from "./markers";
import { debugFixture } from "./session";

/** Where a session stands, as `file:line`. */
export async function where(session, threadId?) {
  const [top] = await session.stack(threadId);
  return `${top.source?.name}:${top.line}`;
}

/** A marked line of a fixture, in the form that `where` gives. */
export const lineOf = (file, name) => `${path.basename(file)}:${marker(file, name).line}`;

export async function assertAt(session, file, name) {
  assert.equal(await where(session), lineOf(file, name));
}

export function breakAtMarker(session, file, name, options = {}) {
  const { path, line } = marker(file, name);
  return session.breakAt(path, line, options);
}

/** A session on a fixture, stopped at a marked line, with no breakpoint left and faults ignored. */
export async function stoppedAt(fixture, file, name, options = {}) {
  const session = await debugFixture(fixture, options);
  await session.stopOn({});
  const breakpoint = await breakAtMarker(session, file, name);
  await session.expectStop("breakpoint");
  await breakpoint.remove();
  return session;
}

export const valueOf = async (session, expression) => (await session.evaluate(expression)).result;
export const stepOf = async (session) => (await session.request("cheriot/position")).step;
export const pcOf = async (session) =>
  Number((await session.stack())[0].instructionPointerReference);

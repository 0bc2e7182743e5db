import { areIdentical, type Capability, clearTag, Register } from "../../../../emulator/capability";
import { type Place, readPlace } from "../places";
import type { Cursor, Write } from "../replay/journal";
import type { Past } from "../replay/past";
import { examine } from "./examine";
import { flowOf } from "./flow";
import { lossBehind } from "./integers";
import { Leaper } from "./leap";
import { type Link, standstill } from "./link";

/** The links that led to what a place holds at present, newest first and lazily. */
export async function* trailOf(past: Past, place: Place, patience?: number): AsyncGenerator<Link> {
  const { debuggee } = past;
  past.seek(past.present);
  let value = readPlace(debuggee.target, place);
  if ("register" in place && place.register === Register.zero) {
    yield standstill(debuggee, "integer", place, value);
    return;
  }
  let cursor: Cursor | undefined = { place, step: past.present };
  const leaper = new Leaper(past, patience);
  while (cursor) {
    const stretch: Stretch = await nextStretch(past, leaper, cursor, value);
    let heldUntil = cursor.step;
    for (const link of stretch.links) {
      if (wasChangedBehind(link, value)) {
        const change = await deviceWrite(past, link, value, heldUntil);
        yield change;
        if (!change.from) return;
      }
      yield link;
      leaper.note(link);
      [value, heldUntil] = [link.before, link.step];
    }
    cursor = stretch.next;
  }
}

/** Some links, newest first, and where the trail goes on. */
interface Stretch {
  readonly links: readonly Link[];
  readonly next?: Cursor;
}

async function nextStretch(
  past: Past,
  leaper: Leaper,
  cursor: Cursor,
  value: Capability,
): Promise<Stretch> {
  const { place } = cursor;
  const found = await past.lastWrite(cursor, leaper.limit);
  if ("place" in found) return journalledStretch(past, found, value);
  if (found.by === "effort" && !leaper.hasGivenUp) {
    const leap = await leaper.leap({ place, step: found.step }, value);
    return leap ? through([leap]) : { links: [], next: { place, step: found.step } };
  }
  past.seek(found.step);
  const first = readPlace(past.debuggee.target, place);
  const action = found.by === "effort" ? "abandoned" : found.by;
  return { links: [standstill(past.debuggee, action, place, first)] };
}

/** Reads the journal backwards as far as it goes, and then visits those steps in one pass. */
async function journalledStretch(past: Past, newest: Write, value: Capability): Promise<Stretch> {
  const writes: Write[] = [];
  let next: Cursor | undefined;
  for (let write: Write | undefined = newest; write; write = next && past.journalledWrite(next)) {
    if (canMatter(write, value)) writes.push(write);
    next = sourceOf(write);
  }
  const links = writes
    .reverse()
    .map((write) => examine(past, write))
    .reverse();
  if (next) return { links, next };
  const origin = links.at(-1)!;
  const loss = await lossBehind(past, origin);
  if (!loss) return { links };
  return through(
    loss.loss?.kind === "overwritten" ? [...links.slice(0, -1), loss] : [...links, loss],
  );
}

function through(links: readonly Link[]): Stretch {
  const { from, step } = links.at(-1)!;
  return { links, next: from && { place: from, step } };
}

/** Before a tagged value, a move changed nothing but the address. */
function canMatter(write: Write, value: Capability): boolean {
  return write.by !== "interrupt" && (!value.tag || flowOf(write).action !== "move");
}

function sourceOf(write: Write): Cursor | undefined {
  const { from: place } = flowOf(write);
  if (!place) return undefined;
  return write.by === "interrupt"
    ? { place, step: write.step + 1, beforeInterrupt: true }
    : { place, step: write.step };
}

/** Whether memory was read as something else than the last store left there. */
function wasChangedBehind({ action, to, after }: Link, value: Capability): boolean {
  return action !== "lose" && "start" in to && !value.tag && !areIdentical(after, value);
}

/** A hardware revoker takes only the tag. What any other device writes is where the trail ends. */
async function deviceWrite(past: Past, store: Link, value: Capability, end: number): Promise<Link> {
  const { debuggee } = past;
  const { to, step, after } = store;
  const isChanged = () => areIdentical(readPlace(debuggee.target, to), value);
  past.seek((await past.firstStepWhere(step, end, isChanged)) - 1);
  if (!areIdentical(clearTag(after), value)) return standstill(debuggee, "device", to, value);
  const text = "The revoker found it in memory and cleared its tag, as its object had been freed.";
  const loss = { kind: "revoked", text } as const;
  return { ...standstill(debuggee, "lose", to, after), from: to, after: value, loss };
}

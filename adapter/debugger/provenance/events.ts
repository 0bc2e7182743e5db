import { isSealed, lengthOf, Register } from "../../../emulator/capability";
import { hex, plural } from "../../../support/format";
import type { Task } from "../../../support/task";
import type { Module } from "../../rtos/rtos";
import type { Debuggee } from "../debuggee";
import {
  describeBounding,
  describeLeap,
  describeOrigin,
  describeRestriction,
  describeSealing,
} from "./descriptions";
import { allocationSite, freeSite, isAllocation } from "./heap";
import { isOnStack, nameOfPlace, type Place, type Recorded } from "./places";
import { askPast, type Past } from "./replay/past";
import { type Site, siteOf } from "./sites";
import { changesBounds, isPlumbing, type Link, lostPermissions } from "./trail/link";
import { trailOf } from "./trail/trail";

export type EventKind =
  | "root"
  | "bounds-set"
  | "permissions-removed"
  | "sealed"
  | "unsealed"
  | "tag-cleared"
  | "from-integer"
  | "stored"
  | "loaded"
  | "passed"
  | "allocated"
  | "freed";

export interface LifeEvent extends Site {
  readonly kind: EventKind;
  readonly description: string;
  /** A spill, a context switch or the RTOS's own work, which text for people folds away. */
  readonly routine: boolean;
  /** It stands for a part of the life that is not listed. */
  readonly isGap?: boolean;
}

export interface ProvenanceOptions extends Task {
  /** The effort, in traced steps, after which long stretches are sampled. */
  readonly patience?: number;
}

/** A link's part in an event. The words are made only for the events that are kept. */
interface Draft {
  readonly link: Link;
  readonly kind: EventKind;
  readonly routine: boolean;
  readonly describe: () => string;
}

/** Of a longer run of events that leave the capability as it is, the middle is left out. */
const LONGEST_RUN = 2000;

/** The life of what a place holds, oldest event first. The machine ends where it started. */
export function provenanceOf(
  debuggee: Recorded,
  place: Place,
  options: ProvenanceOptions = {},
): Promise<LifeEvent[]> {
  return askPast(debuggee, options, async (past) => {
    const links: Link[] = [];
    for await (const link of trailOf(past, place, options.patience)) links.push(link);
    links.reverse();
    const heap = await heapEvents(past, links);
    past.seek(past.present);
    const events = abridge(draftsOf(debuggee, links)).map(({ link, kind, routine, describe }) => ({
      ...siteOf(debuggee, link),
      ...{ kind, routine, description: describe(), isGap: link.action === "leap" },
    }));
    return [...events, ...heap].sort((a, b) => a.step - b.step);
  });
}

async function heapEvents(past: Past, links: readonly Link[]): Promise<LifeEvent[]> {
  const allocation = links.findLast((link) => isAllocation(past.debuggee, link));
  const lastTagged = links.findLast(({ before }) => before.tag);
  if (!lastTagged) return [];
  const start = (allocation ?? links.findLast(changesBounds))?.step ?? 0;
  const end = lastTagged.after.tag ? past.present : lastTagged.step;
  const base = lastTagged.after.tag ? lastTagged.after.base : lastTagged.before.base;
  const allocated = allocation && allocationSite(past, allocation);
  const freed = await freeSite(past, base, { start, end });
  const object = allocation
    ? `The object of ${plural(lengthOf(allocation.after), "byte")} at ${hex(allocation.after.base)}`
    : `The memory at ${hex(base)}`;
  const event = (kind: "allocated" | "freed", site: Site | undefined): LifeEvent[] =>
    site
      ? [{ ...site, kind, routine: false, description: `${object} was ${kind}${byWhom(site)}.` }]
      : [];
  return [...event("allocated", allocated), ...event("freed", freed)];
}

export function byWhom({ compartment, threadId }: Site): string {
  return compartment ? ` by ${compartment}, on thread ${threadId}` : "";
}

function draftsOf(debuggee: Debuggee, links: readonly Link[]): Draft[] {
  let holder: Module | undefined;
  return links.flatMap((link) => {
    const previous = holder;
    if (link.action === "gate" || !isPlumbing(link.module)) holder = link.compartment;
    if (link.action === "leap") holder = undefined;
    return link.action === "gate"
      ? passing(debuggee, link, previous)
      : draftsOfLink(debuggee, link);
  });
}

/** A gate is news only if it leads to another compartment than the one that had the capability. */
function passing(debuggee: Debuggee, link: Link, from: Module | undefined): Draft[] {
  const { compartment: to, instruction } = link;
  if (!from || !to || from === to) return [];
  const verb = instruction?.rd === Register.zero ? "returned" : "passed";
  const describe = () =>
    `It was ${verb} from ${from.name} to ${to.name} in ${nameOfPlace(debuggee, link.to)}.`;
  // Every call hands over a stack, globals and a return address.
  const routine = "register" in link.to && link.to.register < Register.t0;
  const pc = link.entry ?? link.pc;
  const arrival = { ...link, step: link.step + 1, pc, sourcePc: pc, module: to };
  return [{ link: arrival, kind: "passed", routine, describe }];
}

function draftsOfLink(debuggee: Debuggee, link: Link): Draft[] {
  const { action, before, after, from, to, loss, module } = link;
  const isRtos = isPlumbing(module) || link.compartment?.role === "allocator";
  const drafts: Draft[] = [];
  const add = (kind: EventKind, describe: () => string, routine = isRtos) =>
    drafts.push({ link, kind, routine, describe });
  const isRoutineAt = (place: Place) => isRtos || isSpill(debuggee, link, place);
  if (action === "abandoned") {
    add("passed", () => describeOrigin(debuggee, link), false);
  } else if (!from || action === "integer") {
    add(after.tag ? "root" : "from-integer", () => describeOrigin(debuggee, link), false);
  } else if (action === "leap") {
    add("passed", () => describeLeap(link), false);
  } else if (action === "load") {
    add("loaded", () => `It was loaded from ${nameOfPlace(debuggee, from)}.`, isRoutineAt(from));
  } else if (action === "store") {
    add("stored", () => `It was stored at ${nameOfPlace(debuggee, to)}.`, isRoutineAt(to));
  } else if (after.tag && action === "bound") {
    add("bounds-set", () => describeBounding(debuggee, link), isRtos || !changesBounds(link));
  } else if (after.tag && isSealed(after) && !isSealed(before)) {
    add("sealed", () => describeSealing(debuggee, link), isRtos || action === "link");
  } else if (after.tag && isSealed(before) && !isSealed(after)) {
    const isJump = action === "jump";
    add("unsealed", () => (isJump ? "A jump unsealed it." : "It was unsealed."), isRtos || isJump);
  }
  if (lostPermissions(link)) add("permissions-removed", () => describeRestriction(link));
  if (loss) add("tag-cleared", () => loss.text, false);
  return drafts;
}

function isSpill(debuggee: Debuggee, { instruction }: Link, place: Place): boolean {
  return instruction?.rs1 === Register.sp || ("start" in place && isOnStack(debuggee, place.start));
}

function abridge(drafts: readonly Draft[]): Draft[] {
  const runs: Draft[][] = [[]];
  for (const draft of drafts) {
    if (isCopy(draft)) runs.at(-1)!.push(draft);
    else runs.push([draft], []);
  }
  return runs.flatMap((run) => {
    if (run.length <= LONGEST_RUN) return run;
    const half = LONGEST_RUN / 2;
    const describe = () =>
      `${run.length - LONGEST_RUN} stores, loads and calls that left it unchanged are not listed.`;
    const link: Link = { ...run[half]!.link, action: "leap" };
    const gap: Draft = { link, kind: "passed", routine: false, describe };
    return [...run.slice(0, half), gap, ...run.slice(-half)];
  });
}

function isCopy({ kind, link: { action } }: Draft): boolean {
  return kind === "stored" || kind === "loaded" || ["gate", "link", "jump"].includes(action);
}

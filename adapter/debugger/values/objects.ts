import { type AddressRange, overlaps } from "../../../support/range";
import { demangle } from "../../symbols/demangle/demangle";
import type { Position } from "../../symbols/symbols";
import { typeName } from "../../symbols/types";
import type { Debuggee } from "../debuggee";
import type { Frame } from "../stack/frame";
import { FrameValues } from "./frame-values";

/** A named object in memory. */
export interface NamedObject extends AddressRange {
  readonly kind: "global" | "stack" | "code";
  readonly name: string;
  readonly type?: string;
  /** For a stack object, the function that it is local to. */
  readonly owner?: string;
  readonly declaration?: Position;
}

/** A runaway recursion must not make the search slow. */
const MAX_FRAMES = 256;

/** The globals, the functions and the locals of `frames` that overlap a range, in order of address. */
export function objectsOverlapping(
  debuggee: Debuggee,
  frames: readonly Frame[],
  range: AddressRange,
): NamedObject[] {
  const objects = [...stackObjects(debuggee, frames, range), ...staticObjects(debuggee, range)];
  return objects.sort((a, b) => a.start - b.start);
}

function stackObjects(
  debuggee: Debuggee,
  frames: readonly Frame[],
  range: AddressRange,
): NamedObject[] {
  const objects = frames.slice(0, MAX_FRAMES).flatMap((frame) => {
    if (frame.kind !== "code") return [];
    return new FrameValues(debuggee, frame).locals.flatMap(
      ({ variable, value: { address, size, type } }): NamedObject[] => {
        if (address === undefined || !size || !variable.name || variable.address !== undefined)
          return [];
        const extent = { start: address, end: address + size };
        if (!overlaps(extent, range)) return [];
        const { name, declaration } = variable;
        return [
          { ...extent, kind: "stack", name, type: typeName(type), owner: frame.name, declaration },
        ];
      },
    );
  });
  // An argument that is passed in memory is a local of both frames; the outer one owns it.
  return [...new Map(objects.map((object) => [`${object.start}-${object.end}`, object])).values()];
}

function staticObjects({ symbols }: Debuggee, range: AddressRange): NamedObject[] {
  // Stacks and the heap hold no globals, and to learn that from DWARF would mean reading all of it.
  const named = symbols.table.overlapping(range);
  if (named.length === 0) return [];
  const hasData = named.some(({ symbol }) => symbol.kind === "object");
  const described = (hasData ? symbols.globalsOverlapping(range) : []).map(
    ({ start, end, variable }): NamedObject => ({
      start,
      end,
      kind: "global",
      name: variable.qualifiedName || "a string literal",
      type: typeName(variable.type),
      declaration: variable.declaration,
    }),
  );
  const others = named
    .filter((extent) => !described.some((object) => overlaps(object, extent)))
    .map(({ start, end, symbol }): NamedObject => ({
      start,
      end,
      kind: symbol.kind === "object" ? "global" : "code",
      name: demangle(symbol.name),
    }));
  return [...described, ...others];
}

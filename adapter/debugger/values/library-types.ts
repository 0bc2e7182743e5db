// Readable forms for the types of CHERIoT RTOS and of libc++. Each finds members by name, so a type
// that only shares a name, or a layout that has changed, is shown as a plain structure.
import {
  CAPABILITY_REGISTER_NAMES,
  formatPermissions,
  permissionNames,
} from "../../../emulator/capability";
import { hex, plural } from "../../../support/format";
import { errorName } from "../../rtos/errors";
import { type RecordType, concrete, sizeOf } from "../../symbols/types";
import { arrayOf, isCapabilityType, isTextType } from "./builtin-types";
import { countToBounds, elementOf, isEmptyBase, memberOf } from "./layout";
import { ifAvailable } from "./parts";
import type { Value } from "./value";

export interface Readable {
  /** What the object behaves as, in expressions too: a pointer, an array or a number. */
  readonly content?: Value;
  /** Shown before the content, or without one, in place of the members. */
  readonly text?: string;
  /** Whether `content` is a string of exactly its length, zeros and all. */
  readonly isString?: boolean;
  /** What it expands into, in place of its members. Each has its path from the object. */
  readonly fields?: readonly { name: string; path: string; value: Value }[];
}

type Reader = (value: Value) => Readable | undefined;

const UNLIMITED_TICKS = 0xffffffff;
const END_OF_TIME = 2n ** 64n - 1n;
const MAX_WRAPPERS = 8;

const wrapping =
  (...names: string[]): Reader =>
  (value) => {
    const content = memberOf(value, ...names);
    return content && { content };
  };

const READERS = new Map<string, Reader>([
  ["CHERI::Capability", wrapping("ptr")],
  ["CHERI::PermissionSet", permissionSet],
  ["CHERI::ErrorOr", errorOr],
  ["Timeout", timeout],
  ["__TimeoutArgument", timeoutArgument],
  ["ErrorState", errorState],
  ["std::array", wrapping("__elems_")],
  ["std::atomic", atomic],
  ["cheriot::atomic", atomic],
  ["std::basic_string", string],
  ["std::basic_string_view", stringView],
  ["std::optional", optional],
  ["std::unique_ptr", uniquePointer],
  ["std::vector", vector],
]);

export function readableForm(value: Value): Readable | undefined {
  let type = value.concreteType;
  for (let depth = 0; type.kind === "record" && depth < MAX_WRAPPERS; depth++) {
    const reader = READERS.get(type.template);
    if (reader) return ifAvailable(() => reader(value));
    const base = soleBase(type);
    if (!base) return undefined;
    type = value.member(base).concreteType;
  }
  return undefined;
}

/** What a value behaves as in an expression, once references and wrappers are seen through. */
export function unwrap(value: Value): Value {
  let inner = value.referent();
  for (let depth = 0; depth < MAX_WRAPPERS; depth++) {
    const content = readableForm(inner)?.content;
    if (!content) break;
    inner = content.referent();
  }
  return inner;
}

/** A class that adds no data to its base reads as the base does. */
function soleBase({ members }: RecordType) {
  const [only, ...others] = members.filter((member) => !isEmptyBase(member));
  return only?.isBase && others.length === 0 ? only : undefined;
}

function permissionSet(value: Value): Readable | undefined {
  const content = memberOf(value, "rawPermissions");
  if (!content) return undefined;
  const mask = content.number();
  return { text: `${formatPermissions(mask)} {${permissionNames(mask).join(", ")}}` };
}

function timeout(value: Value): Readable | undefined {
  const elapsed = memberOf(value, "elapsed")?.number();
  const remaining = memberOf(value, "remaining")?.number();
  if (elapsed === undefined || remaining === undefined) return undefined;
  const left =
    remaining === UNLIMITED_TICKS ? "unlimited" : `${plural(remaining, "tick")} remaining`;
  return { text: `${left}, ${elapsed} elapsed` };
}

/** The tag tells a pointer to a `Timeout` from a value of the clock. */
function timeoutArgument(value: Value): Readable | undefined {
  const relative = memberOf(value, "relativeTimeout");
  if (relative && isCapabilityType(relative.type) && relative.capability().tag)
    return { content: relative };
  const time = memberOf(value, "absoluteTimeout")?.integer();
  if (time === undefined) return undefined;
  return { text: time === END_OF_TIME ? "unlimited" : time ? `until time ${time}` : "no wait" };
}

function errorOr(value: Value): Readable | undefined {
  const wrapper = memberOf(value, "pointer");
  const content = wrapper && memberOf(wrapper, "ptr");
  if (!content || !isCapabilityType(content.type)) return undefined;
  const { tag, address, metadata } = content.capability();
  // A pointer that has lost its tag is better shown as one.
  if (tag || metadata !== 0) return { content };
  return { text: `error ${errorName(address) ?? address | 0}` };
}

function errorState(value: Value): Readable | undefined {
  const pcc = memberOf(value, "pcc");
  const registers = memberOf(value, "registers");
  const type = registers?.concreteType;
  if (!pcc || !registers || type?.kind !== "array") return undefined;
  const saved = CAPABILITY_REGISTER_NAMES.slice(1, 1 + (type.count ?? 0)).map((name, index) => ({
    name,
    path: `.registers[${index}]`,
    value: elementOf(registers, type.element, index),
  }));
  return {
    text: `registers at ${hex(pcc.integer())}`,
    fields: [{ name: "pcc", path: ".pcc", value: pcc }, ...saved],
  };
}

/** The RTOS stores an enumeration as its underlying integer. */
function atomic(value: Value): Readable | undefined {
  const outer = memberOf(value, "value", "__a_");
  const stored = outer && (memberOf(outer, "__a_value") ?? outer);
  const {
    templateArguments: [declared],
  } = value.concreteType as RecordType;
  const fits =
    typeof declared === "object" &&
    sizeOf(declared) === stored?.size &&
    stored?.concreteType.kind === "base";
  return (
    stored && {
      content: fits && concrete(declared).kind === "enumeration" ? stored.as(declared) : stored,
    }
  );
}

function optional(value: Value): Readable | undefined {
  const engaged = memberOf(value, "__engaged_");
  return engaged && (engaged.integer() ? wrapping("__val_")(value) : { text: "nullopt" });
}

/** libc++ keeps the first of two values either plainly or in a compressed pair. */
function firstOfPair(pair: Value | undefined): Value | undefined {
  return pair && (memberOf(pair, "__value_") ?? pair);
}

function uniquePointer(value: Value): Readable | undefined {
  const content = firstOfPair(memberOf(value, "__ptr_"));
  return content && isCapabilityType(content.type) ? { content } : undefined;
}

/** Undefined if the bounds cannot hold that many, as in an object that is not constructed yet. */
function elements(pointer: Value | undefined, count: number | undefined): Value | undefined {
  const type = pointer?.concreteType;
  if (!pointer || type?.kind !== "pointer" || count === undefined) return undefined;
  const array = pointer.pointee(arrayOf(type.target, count));
  const room =
    countToBounds(array, type.target) ?? (ifAvailable(() => pointer.capability()) ? 0 : Infinity);
  return Number.isInteger(count) && count >= 0 && count <= room ? array : undefined;
}

function vector(value: Value): Readable | undefined {
  const [begin, end] = [memberOf(value, "__begin_"), memberOf(value, "__end_")];
  const type = begin?.concreteType;
  if (!begin || !end || type?.kind !== "pointer") return undefined;
  const count = (end.number() - begin.number()) / (sizeOf(type.target) ?? NaN);
  const content = elements(begin, count);
  return content && { content, text: `size=${count}` };
}

function asString(content: Value | undefined): Readable | undefined {
  const type = content?.concreteType;
  return type?.kind === "array" ? { content, isString: isTextType(type.element) } : undefined;
}

function stringView(value: Value): Readable | undefined {
  return asString(
    elements(memberOf(value, "__data", "__data_"), memberOf(value, "__size", "__size_")?.number()),
  );
}

function string(value: Value): Readable | undefined {
  const union = firstOfPair(memberOf(value, "__r_", "__rep_"));
  const [long, short] = ["__l", "__s"].map((name) => union && memberOf(union, name));
  const [data, size] = ["__data_", "__size_"].map((name) => short && memberOf(short, name));
  const inline = data?.concreteType;
  if (!long || !short || !data || !size || inline?.kind !== "array") return undefined;
  // Older versions have no bit field: the lowest bit of the short size marks the long form.
  const flag = memberOf(short, "__is_long_");
  if (flag ? flag.integer() : size.integer() & 1n) {
    return asString(elements(memberOf(long, "__data_"), memberOf(long, "__size_")?.number()));
  }
  const length = flag ? size.number() : size.number() >> 1;
  return length <= (inline.count ?? 0)
    ? asString(data.as(arrayOf(inline.element, length)))
    : undefined;
}

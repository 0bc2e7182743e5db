import type { Expression } from "../code/expression";
import { holdsCapability, isPlainInteger, pointee, sizeOf, type Type } from "../semantics/types";
import type { Flow } from "./flow";
import { type Origin, originsOf } from "./origins";

/** The typed object behind a pointer to bytes. */
export interface View {
  readonly type: Type;
  readonly expression: Expression;
  readonly offset: number | undefined;
}

function isRaw(type: Type): boolean {
  return type.kind === "array" ? isRaw(type.element) : type.kind === "void" || isPlainInteger(type);
}

/** What a pointer pointed at before it was cast to bytes, words or `void`. */
export function viewOf({ trail }: Origin): View | undefined {
  for (const { expression, isObject, offset } of trail) {
    const type = isObject ? expression.type : pointee(expression.type);
    // A member or a variable is what it is declared to be, whatever lies around it.
    const isDeclared = isObject && expression.kind !== "dereference";
    if (type && (isDeclared || !isRaw(type))) return { type, expression, offset };
  }
  return undefined;
}

/** The object with capabilities in it that a pointer may point into. */
export function capabilityView(pointer: Expression, flow: Flow): View | undefined {
  return originsOf(pointer, flow)
    .map(viewOf)
    .find((view) => holdsCapability(view?.type));
}

/** Whether `size` bytes at `offset` in a type may overlap a capability. */
export function overlapsCapability(type: Type, offset?: number, size?: number): boolean {
  if (!holdsCapability(type)) return false;
  if (type.kind !== "record" || offset === undefined || size === undefined) return true;
  if (offset < 0 || offset >= (sizeOf(type) ?? Infinity)) return false;
  return type.layout.fields.some(({ stored, offset: start }) => {
    if (!holdsCapability(stored)) return false;
    if (start === undefined) return true;
    return start < offset + size && offset < start + (sizeOf(stored) ?? Infinity);
  });
}

import { type Expression, outermostObject } from "../code/expression";
import { evaluated, type Flow } from "../flow/flow";
import { isVariable, keepsTag, type Origin, originsOf } from "../flow/origins";
import { isAutomatic, placeOf } from "../flow/places";
import { allocatesOnStack, allocationSize } from "../semantics/library";
import { holdsCapability, isCapability } from "../semantics/types";
import { note, type Rule } from "./rule";

export const stackCapture: Rule = {
  name: "stack-capture",
  severity: "warning",
  summary: "The address of a local is stored in a global, a static or the heap.",
  *check(context) {
    for (const [{ target, value, span }, flow] of context.each("assignment")) {
      if (!holdsCapability(target.type) || isAutomatic(target)) continue;
      const local = (isCapability(target.type) ? [value] : pointersIn(value, flow))
        .flatMap((pointer) => originsOf(pointer, flow))
        .find((origin) => isOnStack(origin) && keepsTag(origin));
      const home = local && lastingHome(target, flow);
      if (!home) continue;
      yield {
        span,
        message: `A pointer to the stack loses its tag when it is stored in ${home}, so using it later faults. Put ${context.quote(local.expression, "the object")} on the heap or make it static.`,
        related: note(local.expression, "This lives on the stack."),
      };
    }
  },
};

/** The pointers that the function last stored in the members of a record. */
function pointersIn(record: Expression, flow: Flow): Expression[] {
  const whole = placeOf(record);
  if (!whole) return [];
  const latest = new Map<string, Expression>();
  flow.backward(record, (event) => {
    const write = evaluated(event);
    const place = write?.kind === "assignment" ? placeOf(write.target) : undefined;
    if (write?.kind === "assignment" && place?.startsWith(whole) && !latest.has(place)) {
      latest.set(place, write.value);
    }
    return !flow.mayChange(event, whole);
  });
  return [...latest.values()];
}

function isOnStack(origin: Origin): boolean {
  return (
    (isVariable(origin) && isAutomatic(origin.expression)) || allocatesOnStack(origin.expression)
  );
}

function lastingHome(target: Expression, flow: Flow): string | undefined {
  const object = outermostObject(target);
  if (object.kind === "name") return isStatic(object) ? "a global or static" : undefined;
  if (object.kind !== "dereference") return undefined;
  const homes = originsOf(object.pointer, flow)
    .filter(({ expression }) => expression.constant !== 0n)
    .map((origin) => homeOf(origin, flow));
  return homes.every(Boolean) ? homes[0] : undefined;
}

/** A pointer that is kept in lasting memory cannot itself point at the stack. */
function homeOf(origin: Origin, flow: Flow): string | undefined {
  const { expression } = origin;
  if (allocationSize(expression)) return allocatesOnStack(expression) ? undefined : "the heap";
  if (isVariable(origin)) return isStatic(expression) ? "a global or static" : undefined;
  return isStatic(outermostObject(expression)) || isInStaticArray(expression, flow)
    ? "memory that a global points at"
    : undefined;
}

function isInStaticArray(expression: Expression, flow: Flow): boolean {
  const object = outermostObject(expression);
  if (object.kind !== "dereference") return false;
  return originsOf(object.pointer, flow).some((origin) => isStatic(origin.expression));
}

function isStatic(object: Expression): boolean {
  return object.kind === "name" && object.variable.storage === "static";
}

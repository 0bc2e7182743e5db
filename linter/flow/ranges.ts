import type { Call, Expression } from "../code/expression";
import { withoutCasts } from "../code/expression";
import type { Event } from "../code/graph";
import type { Flow } from "./flow";
import { placeOf } from "./places";

const DEPTH = 6;
const NEGATED: Record<string, string> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "==" };
const MIRRORED: Record<string, string> = { ">": "<", ">=": "<=", "==": "==" };

/** Whether a length is certainly no more than `limit`, by its type, its arithmetic or a check. */
export function isAtMost(value: Expression, limit: bigint, flow: Flow, depth = 0): boolean {
  const constant = flow.constantOf(value);
  if (constant !== undefined) return constant <= limit;
  if (value.type.kind === "integer" && 1n << BigInt(8 * value.type.size) <= limit) return true;
  if (depth > DEPTH) return false;
  const small = (part: Expression, most = limit) => isAtMost(part, most, flow, depth + 1);
  switch (value.kind) {
    case "cast":
      return small(value.operand);
    case "conditional":
      return small(value.consequence) && small(value.alternative);
    case "call":
      return /^(?:min|MIN)$/.test(value.name ?? "") && value.arguments.some((part) => small(part));
    case "binary": {
      const { operator, left, right } = value;
      const amount = flow.constantOf(right);
      if (operator === "&") return small(left) || small(right);
      if (operator === "%") return small(right, limit + 1n);
      if (operator === "+") return amount !== undefined && small(left, limit - amount);
      if (operator === "*") return !!amount && small(left, limit / amount);
      return ["-", "/", ">>"].includes(operator) && small(left);
    }
    default:
      return isGuarded(value, flow, (event) => bounds(event, value, small, limit), small);
  }
}

/**
 * Whether every path to a read passes a check, or a write of a value that `accepts`, after the
 * last other change to it.
 */
export function isGuarded(
  read: Expression,
  flow: Flow,
  isCheck: (event: Event) => boolean,
  accepts: (value: Expression) => boolean,
): boolean {
  const place = placeOf(read);
  if (!place) return false;
  let holds = true;
  const isComplete = flow.backward(read, (event) => {
    if (!holds || isCheck(event)) return false;
    if (event.kind !== "entry" && !flow.mayChange(event, place)) return true;
    const write = event.kind === "evaluate" ? event.expression : undefined;
    holds = write?.kind === "assignment" && accepts(write.value);
    return false;
  });
  return isComplete && holds;
}

/** What is known to hold after an event: a branch's condition, or an assertion's. */
export function factOf(event: Event): { condition: Expression; holds: boolean } | undefined {
  if (event.kind === "assume") return event;
  const call = event.kind === "evaluate" ? event.expression : undefined;
  const condition = call?.kind === "call" && isAssertion(call) ? call.arguments[0] : undefined;
  return condition && { condition, holds: true };
}

function isAssertion({ name = "" }: Call): boolean {
  return /^assert$|^CHERIOT_INVARIANT$|:: (?:Assert|Invariant)$/.test(name);
}

function bounds(
  event: Event,
  read: Expression,
  small: (part: Expression, most: bigint) => boolean,
  limit: bigint,
): boolean {
  const fact = factOf(event);
  if (fact?.condition.kind !== "binary") return false;
  const { left, right, operator: written } = fact.condition;
  const operator = fact.holds ? written : NEGATED[written];
  const isRead = (side: Expression) => placeOf(withoutCasts(side)) === placeOf(read);
  const [relation, other] = isRead(left) ? [operator, right] : [MIRRORED[operator ?? ""], left];
  if (!isRead(left) && !isRead(right)) return false;
  if (relation === "<") return small(other, limit + 1n);
  return (relation === "<=" || relation === "==") && small(other, limit);
}

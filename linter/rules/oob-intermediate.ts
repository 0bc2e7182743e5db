import { type Binary, type Expression, isComparison, withCasts } from "../code/expression";
import { evaluated, type Flow } from "../flow/flow";
import { boundsOf, displacementOf, type Origin, originsOf } from "../flow/origins";
import { placeOf } from "../flow/places";
import { headerReads } from "./header-before-pointer";
import type { Context, Fix, Rule } from "./rule";

export const oobIntermediate: Rule = {
  name: "oob-intermediate",
  severity: "warning",
  summary: "A pointer is taken below the start of its object.",
  *check(context) {
    const headers = headerReads(context);
    for (const [step, flow] of context.each("binary")) {
      if (!goesBelow(step, flow) || isOnlyMeasured(step) || headers.has(step)) continue;
      yield {
        span: step.span,
        message:
          "This takes the pointer below the start of its object, which clears its tag: moving back into range does not restore it, so using it faults. Work out the offset first, as in 'p + (i - 1)'.",
        fix: regroup(step, context),
      };
    }
  },
};

function goesBelow(step: Binary, flow: Flow): boolean {
  const parts = displacementOf(step);
  if (
    !parts ||
    (step.operator === "+" && parts.amount.kind === "literal" && parts.amount.constant! >= 0n)
  ) {
    return false;
  }
  const amount = flow.constantOf(parts.amount);
  const direction = step.operator === "-" ? -1 : 1;
  if (amount === undefined ? direction > 0 : Number(amount) * direction >= 0) return false;
  const distance = Math.abs(Number(amount ?? 1n) * (parts.scale || 1));

  const origins = originsOf(parts.base, flow);
  return (
    origins.length > 0 &&
    origins.every((origin) => {
      const bounds = boundsOf(origin);
      // Of a pointer from elsewhere we know only that it is then moved up, as if from its start.
      if (!bounds) return amount !== undefined && isGiven(origin) && comesBack(step, flow);
      if (bounds.offset === undefined || bounds.offset < 0) return false;
      if (amount !== undefined) return bounds.offset < distance;
      return bounds.offset === 0 && step.type.kind === "pointer";
    })
  );
}

function isGiven({ expression, isObject, offset }: Origin): boolean {
  return !isObject && offset === 0 && !!placeOf(expression);
}

/** `p - 1 + i`, or `q = p - 1` where the next thing done with `q` is `++q` or `q[i]`. */
function comesBack(step: Binary, flow: Flow): boolean {
  const { parent } = step;
  const place = parent?.kind === "assignment" && !step.form ? placeOf(parent.target) : undefined;
  if (!parent || !place) return !!additionAfter(step);
  const uses: Expression[] = [];
  flow.forward(parent, (event) => {
    const use = evaluated(event);
    return !(use && placeOf(use) === place && uses.push(use));
  });
  const movesUp = (use: Expression) => {
    const sum = additionAfter(use);
    if (!sum || (sum.parent?.kind === "assignment" && sum.parent.isPostfix)) return false;
    return sum.right.kind !== "unary" && (sum.right.constant ?? 1n) > 0n;
  };
  return uses.length > 0 && uses.every(movesUp);
}

/** The `+ i` of `p - 1 + i`. */
function additionAfter(step: Expression): Binary | undefined {
  const { parent } = step;
  const isSum = parent?.kind === "binary" && parent.operator === "+" && parent.left === step;
  return isSum && step.type.kind === "pointer" ? parent : undefined;
}

/** Comparisons and differences need no tag. */
function isOnlyMeasured(step: Expression): boolean {
  const { parent, type } = withCasts(step);
  if (type.kind === "integer" && type.purpose !== "capability") return true;
  if (parent?.kind !== "binary") return false;
  return (
    isComparison(parent.operator) || (parent.operator === "-" && parent.type.kind === "integer")
  );
}

function regroup(step: Binary, context: Context): Fix | undefined {
  const sum = additionAfter(step);
  if (!sum || sum.form || step.operator !== "-") return undefined;
  return context.rearrange(
    "Work out the offset first",
    sum,
    [step.left, sum.right, step.right],
    (pointer, added, taken) => `${pointer} + (${added} - ${taken})`,
  );
}

import { type Binary, type Expression, isComparison, withCasts } from "../code/expression";
import type { Flow } from "../flow/flow";
import { boundsOf, displacementOf, isParameter, originsOf } from "../flow/origins";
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
  const comesBack = !!additionAfter(step);
  const origins = originsOf(parts.base, flow);
  return (
    origins.length > 0 &&
    origins.every((origin) => {
      const bounds = boundsOf(origin);
      if (!bounds)
        return comesBack && amount !== undefined && isParameter(origin) && origin.offset === 0;
      if (bounds.offset === undefined || bounds.offset < 0) return false;
      if (amount !== undefined) return bounds.offset < distance;
      return bounds.offset === 0 && step.type.kind === "pointer";
    })
  );
}

/** The `+ i` of `p - 1 + i`. */
function additionAfter(step: Binary): Binary | undefined {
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

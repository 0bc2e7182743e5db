import type { Expression } from "../code/expression";
import type { Flow } from "../flow/flow";
import { measuresAddress, provenanceOf } from "../flow/provenance";
import { isCapabilityInteger } from "../semantics/types";
import type { Rule } from "./rule";

const COMMUTATIVE = new Set(["+", "*", "&", "|", "^"]);

export const ambiguousProvenance: Rule = {
  name: "ambiguous-provenance",
  severity: "warning",
  summary: "Both operands of a commutative operator may carry a capability.",
  *check(context) {
    for (const [binary, flow] of context.each("binary")) {
      const { operator, left, right, form } = binary;
      if (form || !COMMUTATIVE.has(operator)) continue;
      // As in `(a ^ b) & 3`, where no capability is wanted.
      if (binary.parent?.kind === "binary" && measuresAddress(binary.parent)) continue;
      if (!isCapabilityInteger(left.type) || !isCapabilityInteger(right.type)) continue;
      if (!mayCarry(right, flow) || !(mayCarry(left, flow) || isDifference(left, flow))) continue;
      const title = "Take only the address of the right operand";
      yield {
        span: binary.span,
        message: `Both operands of '${operator}' may carry a capability. The result takes the left one's, and faults on use if the pointer is on the right. Cast the operand that is only a number to 'ptraddr_t'.`,
        fix: context.rearrange(title, right, [right], (text) => `(ptraddr_t)${text}`),
      };
    }
  },
};

function mayCarry(operand: Expression, flow: Flow): boolean {
  const isScaled = (value: Expression) =>
    value.kind === "binary" && ["<<", ">>", "/"].includes(value.operator);
  return provenanceOf(operand, flow).mayCarry && !flow.valuesOf(operand).every(isScaled);
}

/** `a - b` is meant as a number, but keeps `a`'s capability, which on the left would be taken. */
function isDifference(operand: Expression, flow: Flow): boolean {
  return operand.kind === "binary" && operand.operator === "-" && mayCarry(operand.left, flow);
}

import { UserError } from "../../../support/errors";
import type { Purpose } from "../execution/monitor";

const TESTS: Record<string, (hits: number, operand: number) => boolean> = {
  "==": (hits, operand) => hits === operand,
  "!=": (hits, operand) => hits !== operand,
  ">": (hits, operand) => hits > operand,
  ">=": (hits, operand) => hits >= operand,
  "<": (hits, operand) => hits < operand,
  "<=": (hits, operand) => hits <= operand,
  "%": (hits, operand) => hits % operand === 0,
};

/**
 * Counts a breakpoint's hits. They are kept by step, so that a hit has the same number however
 * often the run goes back and passes it again.
 */
export class HitCount {
  private readonly steps: number[] = [];
  private readonly test: (hits: number) => boolean;

  /** A bare number stops at that hit alone. */
  constructor(text: string) {
    const [, operator = "==", digits] = /^\s*([<>]=?|[=!]=|%|=)?\s*(\d+)\s*$/.exec(text) ?? [];
    const test = TESTS[operator === "=" ? "==" : operator];
    if (!test || digits === undefined || (operator === "%" && Number(digits) === 0)) {
      throw new UserError(`"${text}" is not a hit count; write 3, >= 3 or % 3.`);
    }
    this.test = (hits) => test(hits, Number(digits));
  }

  /** Whether the hit at `step` is one to stop at. A search sees only hits that were counted. */
  admits(step: number, purpose: Purpose): boolean {
    const { steps } = this;
    if (purpose === "search") {
      const index = steps.lastIndexOf(step);
      return index >= 0 && this.test(index + 1);
    }
    while ((steps.at(-1) ?? -1) >= step) steps.pop();
    return this.test(steps.push(step));
  }
}

import type { Span } from "../preprocessor/tokens";
import type { Expression } from "./expression";

export type Event =
  | { readonly kind: "evaluate"; readonly expression: Expression }
  /** Control passes here only when the condition came out as `holds`. */
  | { readonly kind: "assume"; readonly condition: Expression; readonly holds: boolean }
  | { readonly kind: "exit"; readonly span: Span }
  | { readonly kind: "entry" | "join" };

/** A node of a function's control-flow graph. */
export interface Step {
  readonly event: Event;
  next: readonly Step[];
  previous: readonly Step[];
}

const NONE: readonly Step[] = [];

export const newStep = (event: Event = { kind: "join" }): Step => ({
  event,
  next: NONE,
  previous: NONE,
});

/** Builds the graph in source order, with one step for each expression. */
export class GraphBuilder {
  readonly steps = new Map<Expression, Step>();
  /** The steps from which control falls to the next one. Empty in unreachable code. */
  frontier: Step[] = [newStep({ kind: "entry" })];

  constructor(private readonly onEvaluate: (expression: Expression) => void) {}

  enter(step: Step): void {
    this.jump(step);
    this.frontier = [step];
  }

  jump(target: Step | undefined): void {
    if (target) {
      // Most steps have one neighbour each way, and `push` would reserve room for many.
      for (const step of this.frontier)
        step.next = step.next.length > 0 ? [...step.next, target] : [target];
      target.previous =
        target.previous.length > 0 ? target.previous.concat(this.frontier) : this.frontier;
    }
    this.frontier = [];
  }

  evaluate(expression: Expression): void {
    if (expression.kind === "conditional") {
      const { condition, consequence, alternative } = expression;
      this.choose(
        condition,
        () => this.evaluate(consequence),
        () => this.evaluate(alternative),
      );
    } else if (isShortCircuit(expression)) {
      const otherwise = this.branch(expression);
      this.frontier.push(...otherwise);
    } else {
      for (const operand of expression.operands) this.evaluate(operand);
    }
    const step = newStep({ kind: "evaluate", expression });
    this.steps.set(expression, step);
    this.enter(step);
    this.onEvaluate(expression);
    if (expression.kind === "call" && expression.signature?.neverReturns) this.frontier = [];
  }

  choose(condition: Expression, whenTrue: () => void, whenFalse: () => void): void {
    const otherwise = this.branch(condition);
    whenTrue();
    const afterTrue = this.frontier;
    this.frontier = otherwise;
    whenFalse();
    this.frontier.push(...afterTrue);
  }

  /** Goes on where the condition holds, and returns the frontier where it does not. */
  branch(condition: Expression): Step[] {
    condition.isUsed = true;
    if (condition.kind === "unary" && condition.operator === "!") {
      return this.swap(this.branch(condition.operand));
    }
    if (condition.kind === "binary" && condition.operator === "&&") {
      return [...this.branch(condition.left), ...this.branch(condition.right)];
    }
    if (condition.kind === "binary" && condition.operator === "||") {
      const early = this.swap(this.branch(condition.left));
      const otherwise = this.branch(condition.right);
      this.frontier.push(...early);
      return otherwise;
    }
    this.evaluate(condition);
    const fork = this.frontier;
    this.assume(condition, false);
    const otherwise = this.swap(fork);
    this.assume(condition, true);
    return otherwise;
  }

  /** Goes on from another frontier, and returns the present one. */
  swap(frontier: Step[]): Step[] {
    const present = this.frontier;
    this.frontier = frontier;
    return present;
  }

  assume(condition: Expression, holds: boolean): void {
    const isPossible = condition.constant === undefined || !!condition.constant === holds;
    if (isPossible) this.enter(newStep({ kind: "assume", condition, holds }));
    else this.frontier = [];
  }
}

function isShortCircuit(expression: Expression): boolean {
  return (
    expression.kind === "binary" && (expression.operator === "&&" || expression.operator === "||")
  );
}

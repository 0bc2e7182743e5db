import { append } from "../../support/collections";
import type { Variable } from "../semantics/scope";
import type { FunctionType } from "../semantics/types";
import type { Expression } from "./expression";
import type { Step } from "./graph";

export type OfKind<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

const NONE: readonly Expression[] = [];

/** A function or a lambda, or the initial values of a file's variables. */
export class Routine {
  private readonly byKind = new Map<Expression["kind"], Expression[]>();

  constructor(
    readonly name: string | undefined,
    readonly signature: FunctionType | undefined,
    readonly parameters: readonly Variable[],
    readonly steps: ReadonlyMap<Expression, Step>,
  ) {
    steps.forEach((_, expression) => append(this.byKind, expression.kind, expression));
  }

  get isLambda(): boolean {
    return this.name === undefined;
  }

  /** The expressions of one kind that it evaluates, in source order. */
  all<Kind extends Expression["kind"]>(kind: Kind): readonly OfKind<Kind>[] {
    return (this.byKind.get(kind) ?? NONE) as readonly OfKind<Kind>[];
  }
}

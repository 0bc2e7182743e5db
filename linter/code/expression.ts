import type { Span } from "../preprocessor/tokens";
import type { Field } from "../semantics/record";
import type { Variable } from "../semantics/scope";
import type { FunctionType, Type } from "../semantics/types";
import type { SyntaxNode } from "../syntax/node";

/**
 * Typed expressions, with the languages' many spellings reduced to a few: `a[i]` is `*(a + i)`,
 * `p->x` is `(*p).x`, `x += n` is `x = x + n`, and an initial value is an assignment.
 */
export type Expression =
  | Literal
  | Name
  | Member
  | Dereference
  | AddressOf
  | Unary
  | Binary
  | Assignment
  | Cast
  | Conditional
  | Call
  | SizeOf
  | Return
  | Other;

interface Common {
  readonly span: Span;
  readonly type: Type;
  /** In the order in which they are evaluated. */
  readonly operands: readonly Expression[];
  readonly constant?: bigint;
  /** Undefined at the top of a statement. */
  parent?: Expression;
  /** A statement uses its value, as in a branch. */
  isUsed?: boolean;
}

export interface Literal extends Common {
  readonly kind: "literal";
  readonly text: string;
}

export interface Name extends Common {
  readonly kind: "name";
  readonly variable: Variable;
}

export interface Member extends Common {
  readonly kind: "member";
  readonly object: Expression;
  readonly name: string;
  readonly field: Field | undefined;
}

export interface Dereference extends Common {
  readonly kind: "dereference";
  readonly pointer: Expression;
}

export interface AddressOf extends Common {
  readonly kind: "address";
  readonly object: Expression;
}

export interface Unary extends Common {
  readonly kind: "unary";
  readonly operator: string;
  readonly operand: Expression;
}

export interface Binary extends Common {
  readonly kind: "binary";
  readonly operator: string;
  readonly left: Expression;
  readonly right: Expression;
  /** How it was written, if not with the operator itself. */
  readonly form?: "compound" | "subscript";
}

export interface Assignment extends Common {
  readonly kind: "assignment";
  readonly target: Expression;
  readonly value: Expression;
  /** `x++`, whose own value is the old one. */
  readonly isPostfix?: boolean;
}

export interface Cast extends Common {
  readonly kind: "cast";
  readonly operand: Expression;
  /** Where the type is written; undefined for an implicit conversion. */
  readonly typeSpan?: Span;
}

export interface Conditional extends Common {
  readonly kind: "conditional";
  readonly condition: Expression;
  readonly consequence: Expression;
  readonly alternative: Expression;
}

export interface Call extends Common {
  readonly kind: "call";
  /** Without `std::` or `CHERI::`. A method's starts with a dot; a call through a pointer has none. */
  readonly name: string | undefined;
  readonly arguments: readonly Expression[];
  readonly signature?: FunctionType;
}

export interface SizeOf extends Common {
  readonly kind: "sizeof";
  readonly subject: Type;
}

export interface Return extends Common {
  readonly kind: "return";
}

/** Anything that the rules do not look into. */
export interface Other extends Common {
  readonly kind: "other";
  /** It may keep or change its operands, as a lambda, a constructor or assembly may. */
  readonly captures?: boolean;
  /** A lambda or a statement expression, whose statements are checked apart. */
  readonly body?: SyntaxNode;
}

/** Makes an expression the parent of its operands. */
export function adopt<T extends Expression>(expression: T): T {
  for (const operand of expression.operands) operand.parent = expression;
  return expression;
}

export function withoutCasts(expression: Expression): Expression {
  return expression.kind === "cast" ? withoutCasts(expression.operand) : expression;
}

/** The expression with the casts that are applied to it. */
export function withCasts(expression: Expression): Expression {
  return expression.parent?.kind === "cast" ? withCasts(expression.parent) : expression;
}

/** The variable or dereference that a chain of members starts from. */
export function outermostObject(expression: Expression): Expression {
  return expression.kind === "member" ? outermostObject(expression.object) : expression;
}

export function isDiscarded(expression: Expression): boolean {
  const { parent } = expression;
  if (!parent) return !expression.isUsed;
  if (parent.kind === "cast") return parent.type.kind === "pointer" && isDiscarded(parent);
  if (parent.kind === "conditional") return parent.condition !== expression && isDiscarded(parent);
  const isSequence = parent.kind === "binary" && parent.operator === ",";
  return isSequence && (parent.left === expression || isDiscarded(parent));
}

/** Whether the object is loaded, and not just assigned to, or its address or a member taken. */
export function isLoaded(expression: Expression): boolean {
  const { parent } = expression;
  if (parent?.kind === "assignment") return parent.target !== expression;
  return parent?.kind !== "address" && parent?.kind !== "member";
}

export function contains(whole: Expression, test: (part: Expression) => boolean): boolean {
  return test(whole) || whole.operands.some((operand) => contains(operand, test));
}

export const isComparison = (operator: string) => /^(?:[=!<>]=|[<>])$/.test(operator);

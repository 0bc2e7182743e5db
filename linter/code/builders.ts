import { foldBinary, foldUnary } from "../preprocessor/arithmetic";
import type { Span } from "../preprocessor/tokens";
import type { Field } from "../semantics/record";
import type { Variable } from "../semantics/scope";
import {
  ADDRESS_SIZE,
  BOOL,
  decay,
  type FunctionType,
  INT,
  isCapability,
  isCapabilityInteger,
  pointee,
  pointerTo,
  PTRDIFF,
  signatureOf,
  type Type,
  UNKNOWN,
} from "../semantics/types";
import { adopt, type Binary, type Expression, isComparison } from "./expression";

export const between = (first: Span, last: Span): Span => ({ start: first.start, end: last.end });

export function other(span: Span, operands: Expression[] = [], type = UNKNOWN): Expression {
  return adopt({ kind: "other", span, type, operands });
}

export function capture(span: Span, operands: Expression[], type = UNKNOWN): Expression {
  return adopt({ kind: "other", span, type, operands, captures: true });
}

export function literal(span: Span, type: Type, constant?: bigint, text = ""): Expression {
  return { kind: "literal", span, type, constant, text, operands: [] };
}

export function name(span: Span, variable: Variable): Expression {
  const { isReference, constant } = variable;
  const type = isReference ? pointerTo(variable.type) : variable.type;
  return {
    kind: "name",
    span,
    type,
    variable,
    constant: isReference ? undefined : constant,
    operands: [],
  };
}

/** A reference is a pointer that is followed at each use. */
export function use(span: Span, variable: Variable): Expression {
  return variable.isReference ? dereference(span, name(span, variable)) : name(span, variable);
}

export function field(span: Span, object: Expression, selected: Field): Expression {
  const name = selected.name ?? `#${selected.owner.fields.indexOf(selected)}`;
  const type = object.type.isVolatile ? { ...selected.type, isVolatile: true } : selected.type;
  return adopt({ kind: "member", span, type, object, name, field: selected, operands: [object] });
}

export function member(span: Span, object: Expression, name: string): Expression {
  const path = object.type.kind === "record" ? object.type.layout.pathTo(name) : undefined;
  if (path) return path.reduce((outer, step) => field(span, outer, step), object);
  const operands = [object];
  return adopt({ kind: "member", span, type: UNKNOWN, object, name, field: undefined, operands });
}

export function dereference(span: Span, pointer: Expression): Expression {
  const type = pointee(decay(pointer.type)) ?? UNKNOWN;
  return adopt({ kind: "dereference", span, type, pointer, operands: [pointer] });
}

/** What a record's method returns, if it has one of this name. */
export function methodResult(type: Type, method: string): Type | undefined {
  const meaning = type.kind === "record" ? type.layout.scope.member(method) : undefined;
  return meaning?.kind === "function" ? meaning.overloads[0]?.returns : undefined;
}

export function element(span: Span, array: Expression, index: Expression): Expression {
  return dereference(span, binary(span, "+", array, index, "subscript"));
}

export function unary(span: Span, operator: string, operand: Expression): Expression {
  const operands = [operand];
  if (operator === "*") {
    const type = methodResult(operand.type, "operator *");
    return type ? other(span, operands, type) : dereference(span, operand);
  }
  if (operator === "&") {
    return adopt({
      kind: "address",
      span,
      type: pointerTo(operand.type),
      object: operand,
      operands,
    });
  }
  const type = operator === "!" ? BOOL : arithmeticType(operand.type, INT);
  const constant = wrap(foldUnary(operator, operand.constant), type);
  return adopt({ kind: "unary", span, type, operator, operand, constant, operands });
}

export function binary(
  span: Span,
  operator: string,
  left: Expression,
  right: Expression,
  form?: Binary["form"],
): Expression {
  const type = binaryType(operator, decay(left.type), decay(right.type));
  const folded = foldBinary(operator, left.constant, right.constant);
  const constant = type.kind === "pointer" ? undefined : wrap(folded, type);
  const operands = [left, right];
  return adopt({ kind: "binary", span, type, operator, left, right, form, constant, operands });
}

/** A fact that a `case` label implies. It is never evaluated, so its operands keep their parents. */
export function equality(left: Expression, right: Expression): Binary {
  const operands = [left, right];
  return { kind: "binary", span: right.span, type: BOOL, operator: "==", left, right, operands };
}

export function cast(span: Span, type: Type, operand: Expression, typeSpan?: Span): Expression {
  const constant = wrap(operand.constant, type);
  return adopt({ kind: "cast", span, type, operand, typeSpan, constant, operands: [operand] });
}

/** Makes an implicit conversion visible where it can matter to a capability. */
export function convert(value: Expression, type: Type): Expression {
  const from = decay(value.type);
  const isScalar = (scalar: Type) => scalar.kind === "pointer" || scalar.kind === "integer";
  if (!isScalar(from) || !isScalar(type)) return value;
  const isSame = from.kind === type.kind && isCapability(from) === isCapability(type);
  const isRetyped = pointee(from)?.kind !== pointee(type)?.kind || !!signatureOf(type);
  return isSame && !isRetyped ? value : cast(value.span, type, value);
}

export function assign(span: Span, target: Expression, written: Expression): Expression {
  const value = convert(written, target.type);
  const operands = [value, target];
  return adopt({ kind: "assignment", span, type: target.type, target, value, operands });
}

/** An assignment whose value is computed from the target, which is evaluated only once. */
export function update(
  span: Span,
  target: Expression,
  value: Expression,
  isPostfix = false,
): Expression {
  const { type } = target;
  return adopt({ kind: "assignment", span, type, target, value, isPostfix, operands: [value] });
}

export function call(
  span: Span,
  name: string | undefined,
  values: Expression[],
  type: Type,
  { signature, callee }: { signature?: FunctionType; callee?: Expression } = {},
): Expression {
  const operands = callee ? [callee, ...values] : values;
  return adopt({ kind: "call", span, type, name, arguments: values, signature, operands });
}

function binaryType(operator: string, left: Type, right: Type): Type {
  if (operator === ",") return right;
  if (operator === "&&" || operator === "||" || isComparison(operator)) return BOOL;
  if (operator === "<<" || operator === ">>") return arithmeticType(left, INT);
  if (left.kind === "pointer" && operator === "-") {
    if (right.kind === "unknown") return UNKNOWN;
    return right.kind === "pointer" ? PTRDIFF : left;
  }
  if (operator === "+" && left.kind === "pointer") return left;
  if (operator === "+" && right.kind === "pointer") return right;
  return arithmeticType(left, right);
}

/** C's usual arithmetic conversions, in which capability integers outrank all others. */
export function arithmeticType(left: Type, right: Type): Type {
  const capability = [left, right].find(isCapabilityInteger);
  if (capability) return capability;
  if (left.kind !== "integer" || right.kind !== "integer") return UNKNOWN;
  if (Math.max(left.size, right.size) < INT.size) return INT;
  if (left.size !== right.size) return left.size > right.size ? left : right;
  return left.isSigned && !right.isSigned ? right : left;
}

function wrap(value: bigint | undefined, type: Type): bigint | undefined {
  if (value === undefined || type.kind !== "integer") return value;
  if (type.purpose === "boolean") return BigInt(!!value);
  const bits = 8 * (type.purpose === "capability" ? ADDRESS_SIZE : type.size);
  return type.isSigned ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

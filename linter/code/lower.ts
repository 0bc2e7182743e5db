import { watchdog } from "../limits";
import { literalValue } from "../preprocessor/arithmetic";
import { builtinType } from "../semantics/builtin-types";
import { describedType } from "../semantics/declarators";
import type { Scope } from "../semantics/scope";
import { resolveName } from "../semantics/specifiers";
import {
  alignmentOf,
  BOOL,
  CHAR,
  decay,
  INT,
  pointerTo,
  signatureOf,
  SIZE,
  sizeOf,
  type Type,
  UNKNOWN,
  VOID,
} from "../semantics/types";
import type { SyntaxNode } from "../syntax/node";
import * as build from "./builders";
import { chooseOverload, lowerCall, lowerNew } from "./calls";
import { adopt, type Expression } from "./expression";
import { construct, store } from "./initializers";
import { lowerOperators, parenthesisedType } from "./operators";
import { assignProperty } from "./wrappers";

const NEVER_REGROUPED = new Set(["assignment_expression", "qualified_identifier"]);

/** Gives an expression its types. What is missing or not understood has an unknown type. */
export function lower(node: SyntaxNode | undefined, scope: Scope): Expression {
  if (!node) return build.other({ start: 0, end: 0 });
  const isAlone = node.children.length === 0 || NEVER_REGROUPED.has(node.type);
  return isAlone ? lowerOperand(node, scope) : lowerOperators(node, scope);
}

export function lowerAll(list: SyntaxNode | undefined, scope: Scope): Expression[] {
  return list?.children.map((child) => lower(child, scope)) ?? [];
}

/** Anything but a cast or a prefix or infix operator. */
export function lowerOperand(node: SyntaxNode, scope: Scope): Expression {
  watchdog.step();
  return (LOWERINGS[node.type] ?? lowerUnknown)(node, scope);
}

type Lowering = (node: SyntaxNode, scope: Scope) => Expression;

const lowerString: Lowering = (node) => build.literal(node, pointerTo(CHAR), undefined, node.text);
const count = (value: number | undefined) => (value === undefined ? undefined : BigInt(value));

const LOWERINGS: Record<string, Lowering> = {
  identifier: lowerName,
  type_identifier: lowerName,
  qualified_identifier: lowerName,
  template_function: lowerName,
  this: lowerThis,
  number_literal: lowerNumber,
  char_literal: (node) => build.literal(node, CHAR, literalValue(node.text)),
  string_literal: lowerString,
  raw_string_literal: lowerString,
  concatenated_string: lowerString,
  true: (node) => build.literal(node, BOOL, 1n),
  false: (node) => build.literal(node, BOOL, 0n),
  null: (node) => build.literal(node, pointerTo(VOID), 0n),
  parenthesized_expression: (node, scope) =>
    node.children.length === 1 ? lower(node.children[0], scope) : lowerUnknown(node, scope),
  comma_expression: (node, scope) =>
    build.binary(node, ",", lower(node.get("left"), scope), lower(node.get("right"), scope)),
  field_expression: (node, scope) =>
    build.member(node, lowerObject(node, scope), node.get("field")?.text ?? ""),
  subscript_expression: lowerSubscript,
  assignment_expression: lowerAssignment,
  update_expression: lowerIncrement,
  conditional_expression: lowerConditional,
  call_expression: (node, scope) => lowerCall(node, scope),
  new_expression: (node, scope) => lowerNew(node, scope),
  delete_expression: (node, scope) => build.call(node, "delete", lowerAll(node, scope), VOID),
  sizeof_expression: lowerSizeOf,
  alignof_expression: (node, scope) =>
    build.literal(node, SIZE, count(alignmentOf(describedType(node.get("type"), scope)))),
  offsetof_expression: lowerOffsetOf,
  compound_literal_expression: (node, scope) =>
    construct(node, node.get("type") ?? node, node.get("value"), scope),
  initializer_list: (node, scope) => build.capture(node, lowerAll(node, scope)),
  initializer_pair: (node, scope) => lower(node.get("value"), scope),
  lambda_expression: lowerBody,
  compound_statement: lowerBody,
  gnu_asm_expression: (node, scope) => build.capture(node, variablesIn(node, scope)),
};

function lowerUnknown(node: SyntaxNode, scope: Scope): Expression {
  return build.other(node, lowerAll(node, scope));
}

function lowerName(node: SyntaxNode, scope: Scope): Expression {
  const meaning = resolveName(node, scope);
  if (meaning?.kind === "variable") return build.use(node, meaning);
  if (meaning?.kind === "constant") return build.other(node, [], meaning.type);
  if (meaning?.kind === "function") {
    return build.other(node, [], chooseOverload(meaning.overloads, scope));
  }
  if (meaning?.kind !== "field") return build.other(node);
  return build.member(node, build.dereference(node, lowerThis(node, scope)), node.text);
}

export function lowerThis(node: SyntaxNode, scope: Scope): Expression {
  const meaning = scope.lookup("this");
  if (meaning?.kind === "variable") return build.name(node, meaning);
  const layout = scope.enclosingRecord;
  return build.other(node, [], layout ? pointerTo({ kind: "record", layout }) : UNKNOWN);
}

function lowerNumber(node: SyntaxNode): Expression {
  const digits = node.text.replace(/^[-+]/, "");
  const value = literalValue(digits);
  if (value === undefined) return build.literal(node, UNKNOWN);
  const isWide = value >> 32n > 0n || /ll/i.test(digits);
  const isUnsigned = /u/i.test(digits) || value >> (isWide ? 63n : 31n) > 0n;
  const type = builtinType(`${isUnsigned ? "unsigned " : ""}${isWide ? "long long" : "int"}`)!;
  return build.literal(node, type, node.text.startsWith("-") ? -value : value);
}

/** What stands before the `.`, or what the pointer before the `->` points at. */
export function lowerObject(access: SyntaxNode, scope: Scope): Expression {
  const object = lowerPostfixOperand(access.get("argument"), scope);
  return access.marks.includes("->") ? build.dereference(access, object) : object;
}

/** A cast that leads a chain of postfix operators has been applied to the whole chain already. */
export function lowerPostfixOperand(node: SyntaxNode | undefined, scope: Scope): Expression {
  return node ? lowerOperand(node, scope) : lower(node, scope);
}

function lowerSubscript(node: SyntaxNode, scope: Scope): Expression {
  const array = lowerPostfixOperand(node.get("argument"), scope);
  const index = lower(node.get("index") ?? node.get("indices")?.children[0], scope);
  if (array.type.kind === "record") {
    const meaning = array.type.layout.scope.member("operator[]");
    const overloads = meaning?.kind === "function" ? meaning.overloads : [];
    return build.other(
      node,
      [array, index],
      signatureOf(chooseOverload(overloads, scope))?.returns,
    );
  }
  return build.element(node, array, index);
}

function lowerAssignment(node: SyntaxNode, scope: Scope): Expression {
  const operator = node.marks[0]?.slice(0, -1) ?? "";
  const property = assignProperty(node, operator, scope);
  if (property) return property;
  const target = lower(node.get("left"), scope);
  const right = node.get("right");
  if (operator === "") return store(node, target, right, scope);
  const value = build.binary(node, operator, target, lower(right, scope), "compound");
  return build.update(node, target, value);
}

function lowerIncrement(node: SyntaxNode, scope: Scope): Expression {
  const operand = node.get("argument");
  const target = lower(operand, scope);
  const operator = node.marks[0] === "++" ? "+" : "-";
  const value = build.binary(node, operator, target, build.literal(node, INT, 1n), "compound");
  return build.update(node, target, value, operand?.start === node.start);
}

function lowerConditional(node: SyntaxNode, scope: Scope): Expression {
  const condition = lower(node.get("condition"), scope);
  const consequence = lower(node.get("consequence"), scope);
  const alternative = lower(node.get("alternative"), scope);
  const types = [decay(consequence.type), decay(alternative.type)] as const;
  const pointers = types.filter((type) => type.kind === "pointer");
  const pointer = consequence.constant === 0n ? pointers.at(-1) : pointers[0];
  const chosen = condition.constant ? consequence : alternative;
  return adopt({
    kind: "conditional",
    span: node,
    type: pointer ?? build.arithmeticType(...types),
    constant: condition.constant === undefined ? undefined : chosen.constant,
    condition,
    consequence,
    alternative,
    operands: [condition, consequence, alternative],
  });
}

function lowerSizeOf(node: SyntaxNode, scope: Scope): Expression {
  const subject = measuredType(node, scope);
  const constant = count(sizeOf(subject));
  return { kind: "sizeof", span: node, type: SIZE, subject, constant, operands: [] };
}

function measuredType(node: SyntaxNode, scope: Scope): Type {
  const [descriptor, value] = [node.get("type"), node.get("value")];
  if (!descriptor) return parenthesisedType(value, scope)?.type ?? lower(value, scope).type;
  const type = describedType(descriptor, scope);
  const isBareName = type.kind === "unknown" && descriptor.children.length === 1;
  return isBareName ? lowerName(descriptor.children[0]!, scope).type : type;
}

function lowerOffsetOf(node: SyntaxNode, scope: Scope): Expression {
  const type = describedType(node.get("type"), scope);
  const name = node.get("member")?.text ?? "";
  const path = type.kind === "record" ? type.layout.pathTo(name) : undefined;
  return build.literal(node, SIZE, count(path?.length === 1 ? path[0]?.offset : undefined));
}

function lowerBody(node: SyntaxNode, scope: Scope): Expression {
  const operands = variablesIn(node, scope);
  return adopt({ kind: "other", span: node, type: UNKNOWN, operands, captures: true, body: node });
}

function variablesIn(node: SyntaxNode, scope: Scope): Expression[] {
  if (node.type !== "identifier")
    return node.children.flatMap((child) => variablesIn(child, scope));
  const meaning = scope.lookup(node.text);
  return meaning?.kind === "variable" ? [build.name(node, meaning)] : [];
}

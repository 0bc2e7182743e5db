import { evaluateTokens } from "../preprocessor/arithmetic";
import { spell } from "../preprocessor/tokens";
import type { Annotation } from "../syntax/simplify";
import { builtinType } from "./builtin-types";
import type { Scope } from "./scope";
import { alignmentOf, CAPABILITY_SIZE, type FunctionType, type Type } from "./types";

export function hasAnnotation(annotations: readonly Annotation[], name: string): boolean {
  return annotations.some((annotation) => annotation.name === name);
}

/** The strictest alignment that is asked for. NaN when it cannot be worked out. */
export function alignmentIn(
  annotations: readonly Annotation[],
  scope: Scope,
  name = "aligned",
): number | undefined {
  const requests = annotations.filter((annotation) => annotation.name === name);
  if (requests.length === 0) return undefined;
  return Math.max(...requests.map((request) => requestedAlignment(request, scope)));
}

function requestedAlignment({ argument }: Annotation, scope: Scope): number {
  const operand = spell(argument, " ").replace(/^(?:sizeof|\w*[aA]lignof\w*) \( (.*) \)$/, "$1");
  if (operand === "" || operand.endsWith("*")) return CAPABILITY_SIZE;
  const meaning = scope.lookup(operand);
  const type = builtinType(operand) ?? (meaning?.kind === "type" ? meaning.type : undefined);
  if (type) return alignmentOf(type) ?? NaN;
  const value = evaluateTokens(argument, (word) => {
    const named = scope.lookup(word);
    return named?.kind === "variable" ? named.constant : undefined;
  });
  return Number(value ?? NaN);
}

/** Applies calling conventions to a function, or to the function that a pointer points at. */
export function withConventions(type: Type, annotations: readonly Annotation[]): Type {
  if (annotations.length === 0) return type;
  if (type.kind === "pointer")
    return { ...type, target: withConventions(type.target, annotations) };
  if (type.kind === "array")
    return { ...type, element: withConventions(type.element, annotations) };
  return type.kind === "function" ? annotations.reduce(withConvention, type) : type;
}

function withConvention(type: FunctionType, { name, argument }: Annotation): FunctionType {
  if (/^(?:cheri_|cheriot_)?compartment$/.test(name)) {
    return { ...type, compartment: spell(argument).replaceAll('"', "") };
  }
  if (/^(?:cheri|cheriot)_c?callback$|^ccallback$/.test(name)) return { ...type, isCallback: true };
  return name === "noreturn" ? { ...type, neverReturns: true } : type;
}

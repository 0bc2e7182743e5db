import type { Expression } from "../code/expression";
import type { Variable } from "../semantics/scope";

const identities = new WeakMap<Variable, number>();
let variableCount = 0;

/**
 * A key for the storage that an expression names, such as `v1;*.next;` for `p->next`. The key of
 * a part starts with that of the whole, and with that of the pointer that leads to it.
 */
export function placeOf(expression: Expression): string | undefined {
  const within = (outer: Expression, suffix: string | undefined) => {
    const place = placeOf(outer);
    return place && suffix && place + suffix;
  };
  switch (expression.kind) {
    case "name":
      if (!identities.has(expression.variable))
        identities.set(expression.variable, variableCount++);
      return `v${identities.get(expression.variable)};`;
    case "member":
      return within(expression.object, `.${expression.name};`);
    case "dereference": {
      const { pointer } = expression;
      if (pointer.kind !== "binary" || pointer.operator !== "+") return within(pointer, "*");
      const index = pointer.right.constant?.toString() ?? placeOf(pointer.right);
      return within(pointer.left, index === "0" ? "*" : index && `[${index}]`);
    }
    default:
      return undefined;
  }
}

/** A variable of this call of the function, or a member of one: nobody else can change it. */
export function isAutomatic(expression: Expression): boolean {
  if (expression.kind === "member") return isAutomatic(expression.object);
  return expression.kind === "name" && expression.variable.storage !== "static";
}

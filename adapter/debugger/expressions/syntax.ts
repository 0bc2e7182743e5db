import type { Type } from "../../symbols/types";

/** A type as it was written: its name, then `*`, `&` and array lengths, from the inside out. */
export interface TypeSyntax {
  readonly base: Type | string;
  readonly derivations: readonly ("*" | "&" | number)[];
  /** Whether it starts with a word such as `const` or `struct`, as no value does. */
  readonly hasKeyword: boolean;
}

export type UnaryOperator = "+" | "-" | "!" | "~" | "*" | "&";

export type Syntax =
  | { readonly kind: "number"; readonly type: Type; readonly value: bigint | number }
  | { readonly kind: "string"; readonly bytes: Uint8Array }
  /** `file` is from `'main.cc'::name`. */
  | { readonly kind: "name"; readonly name: string; readonly file?: string }
  | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Syntax }
  | {
      readonly kind: "binary";
      readonly operator: string;
      readonly left: Syntax;
      readonly right: Syntax;
    }
  /** `operator` is `+` for `+=`, and empty for `=`. */
  | {
      readonly kind: "assignment";
      readonly operator: string;
      readonly left: Syntax;
      readonly right: Syntax;
    }
  | {
      readonly kind: "conditional";
      readonly test: Syntax;
      readonly then: Syntax;
      readonly otherwise: Syntax;
    }
  | {
      readonly kind: "member";
      readonly object: Syntax;
      readonly name: string;
      readonly isArrow: boolean;
    }
  | { readonly kind: "index"; readonly object: Syntax; readonly index: Syntax }
  | { readonly kind: "call"; readonly callee: Syntax; readonly operands: readonly Syntax[] }
  | { readonly kind: "cast"; readonly type: TypeSyntax; readonly operand: Syntax }
  | { readonly kind: "sizeof"; readonly operand: Syntax }
  | { readonly kind: "sizeofType"; readonly type: TypeSyntax };

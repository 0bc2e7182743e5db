import { UserError } from "../../../support/errors";
import { characterLiteral, numberLiteral, unquote } from "./literals";
import type { Syntax, TypeSyntax, UnaryOperator } from "./syntax";
import { Tokens } from "./tokens";
import { readName, readType } from "./type-parser";

const MAX_EXPRESSION_DEPTH = 200;

/** From the loosest to the tightest. `@` is gdb's: `*p@4` is four elements from `*p` on. */
const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "@", "+ -", "* / %"];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, index) => level.split(" ").map((operator) => [operator, index])),
);
const UNARY: readonly string[] = ["+", "-", "!", "~", "*", "&"];
const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const NAMED_CASTS = ["static_cast", "reinterpret_cast", "const_cast"];

/** `isType` is asked only where C's grammar depends on it, as in `(name) - 1`. */
export function parse(text: string, isType: (name: string) => boolean): Syntax {
  const tokens = new Tokens(text);
  const syntax = new Parser(tokens, isType).expression();
  if (tokens.peek().kind !== "end") throw tokens.unexpected("an operator");
  return syntax;
}

class Parser {
  private depth = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly isType: (name: string) => boolean,
  ) {}

  expression(): Syntax {
    return this.nested(() => {
      const { tokens } = this;
      const left = this.binary(0);
      if (tokens.accept("?")) {
        const then = this.expression();
        tokens.expect(":");
        return { kind: "conditional", test: left, then, otherwise: this.expression() };
      }
      if (!ASSIGNMENT.test(tokens.peek().text)) return left;
      return {
        kind: "assignment",
        operator: tokens.next().text.slice(0, -1),
        left,
        right: this.expression(),
      };
    });
  }

  private binary(loosest: number): Syntax {
    return this.chain(this.unary(), (left) => {
      const level = PRECEDENCE.get(this.tokens.peek().text) ?? -1;
      if (level < loosest) return undefined;
      return {
        kind: "binary",
        operator: this.tokens.next().text,
        left,
        right: this.binary(level + 1),
      };
    });
  }

  private unary(): Syntax {
    const { tokens } = this;
    const operand = () => this.nested(() => this.unary());
    if (UNARY.includes(tokens.peek().text)) {
      return { kind: "unary", operator: tokens.next().text as UnaryOperator, operand: operand() };
    }
    if (tokens.accept("sizeof")) {
      const type = this.bracketedType((name) => this.isType(name));
      return type ? { kind: "sizeofType", type } : { kind: "sizeof", operand: operand() };
    }
    const type = this.bracketedType((name) => this.startsCastOperand(name));
    return type
      ? { kind: "cast", type, operand: operand() }
      : this.chain(this.primary(), (object) => this.postfix(object));
  }

  /** `(x)` and `(x[2])` could be types or values, which `decide` must settle. */
  private bracketedType(decide: (name: string) => boolean): TypeSyntax | undefined {
    const { tokens } = this;
    return tokens.attempt(() => {
      const type = tokens.accept("(") ? readType(tokens) : undefined;
      if (!type || !tokens.accept(")")) return undefined;
      const { base, derivations } = type;
      const isDoubtful =
        typeof base === "string" &&
        !type.hasKeyword &&
        !base.endsWith(">") &&
        derivations.every((each) => typeof each === "number");
      return !isDoubtful || decide(base) ? type : undefined;
    });
  }

  private startsCastOperand(name: string): boolean {
    const { kind, text } = this.tokens.peek();
    if (kind !== "symbol") return kind !== "end";
    return ["(", "!", "~", "::"].includes(text) || (UNARY.includes(text) && this.isType(name));
  }

  private postfix(object: Syntax): Syntax | undefined {
    const { tokens } = this;
    const isArrow = tokens.accept("->");
    if (isArrow || tokens.accept(".")) {
      if (tokens.peek().kind !== "name") throw tokens.unexpected("the name of a member");
      return { kind: "member", object, name: tokens.next().text, isArrow };
    }
    if (tokens.accept("[")) return { kind: "index", object, index: this.closedBy("]") };
    if (!tokens.accept("(")) return undefined;
    const operands: Syntax[] = [];
    while (!tokens.accept(")")) {
      if (operands.length > 0) tokens.expect(",");
      operands.push(this.expression());
    }
    return { kind: "call", callee: object, operands };
  }

  private primary(): Syntax {
    const { tokens } = this;
    const { kind, text } = tokens.peek();
    if (tokens.accept("(")) return this.closedBy(")");
    if (NAMED_CASTS.includes(text)) return this.namedCast();
    if (kind === "number") return numberLiteral(tokens.next().text);
    if (kind === "string") return { kind: "string", bytes: unquote(tokens.next().text) };
    if (kind === "character") {
      tokens.next();
      return tokens.accept("::")
        ? { kind: "name", file: text.slice(1, -1), name: this.name() }
        : characterLiteral(text);
    }
    return { kind: "name", name: this.name() };
  }

  private name(): string {
    const name = readName(this.tokens);
    if (name === undefined) throw this.tokens.unexpected("a value");
    return name;
  }

  private namedCast(): Syntax {
    const { tokens } = this;
    tokens.next();
    tokens.expect("<");
    const type = readType(tokens);
    if (!type) throw tokens.unexpected("a type");
    tokens.expect(">");
    tokens.expect("(");
    return { kind: "cast", type, operand: this.closedBy(")") };
  }

  private closedBy(bracket: string): Syntax {
    const inner = this.expression();
    this.tokens.expect(bracket);
    return inner;
  }

  /** Each link deepens the tree that the evaluator recurses over, so each counts as a level. */
  private chain(first: Syntax, extend: (left: Syntax) => Syntax | undefined): Syntax {
    const longer = extend(first);
    return longer ? this.nested(() => this.chain(longer, extend)) : first;
  }

  private nested(read: () => Syntax): Syntax {
    if (++this.depth > MAX_EXPRESSION_DEPTH) {
      throw new UserError(
        `The expression nests more than ${MAX_EXPRESSION_DEPTH} deep; simplify it.`,
      );
    }
    const syntax = read();
    this.depth--;
    return syntax;
  }
}

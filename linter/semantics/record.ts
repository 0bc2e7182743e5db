import type { SyntaxNode } from "../syntax/node";
import { type Annotation, PRAGMA_PACK } from "../syntax/simplify";
import { alignmentIn, hasAnnotation } from "./annotations";
import { type Declared, declare } from "./declarators";
import { indexOf } from "./entries";
import type { Meaning, Scope } from "./scope";
import { specifiedType } from "./specifiers";
import { alignmentOf, holdsCapability, known, pointerTo, sizeOf, type Type } from "./types";

export interface Field {
  /** Undefined for a base class or an anonymous struct or union, whose fields are lent to us. */
  readonly name: string | undefined;
  readonly type: Type;
  /** What it occupies: for a reference, a pointer. */
  readonly stored: Type;
  readonly declared: Declared | undefined;
  readonly owner: RecordLayout;
  readonly offset: number | undefined;
  /** After packing and attributes. */
  readonly alignment: number | undefined;
}

interface Arrangement {
  readonly fields: readonly Field[];
  readonly size?: number;
  readonly alignment?: number;
  readonly holdsCapability: boolean;
}

type Member = Pick<Field, "name" | "type" | "declared">;

const INCOMPLETE: Arrangement = { fields: [], holdsCapability: false };
const roundUp = (value: number, alignment: number) => Math.ceil(value / alignment) * alignment;

/** A struct, class or union, laid out by CHERIoT's ABI when first asked. */
export class RecordLayout {
  readonly name: string | undefined;
  readonly isUnion: boolean;
  readonly isComplete: boolean;
  readonly annotations: readonly Annotation[];
  readonly scope: Scope;
  private arrangement: Arrangement | undefined;
  private lenders: readonly RecordLayout[] | undefined;
  private isSearching = false;

  constructor(
    readonly node: SyntaxNode,
    private readonly outer: Scope,
  ) {
    const body = node.get("body");
    this.name = node.get("name")?.text;
    this.isUnion = node.type === "union_specifier";
    this.isComplete = !!body;
    this.annotations = [node, ...node.children].flatMap((part) => part.annotations);
    this.scope = outer.child({ record: this, tiers: body && [[indexOf(body)]] });
  }

  get fields(): readonly Field[] {
    return this.arranged().fields;
  }

  get size(): number | undefined {
    return this.arranged().size;
  }

  get alignment(): number | undefined {
    return this.arranged().alignment;
  }

  get holdsCapability(): boolean {
    return this.arranged().holdsCapability;
  }

  get isPacked(): boolean {
    return hasAnnotation(this.annotations, "packed");
  }

  /** The limit that `#pragma pack` puts on the alignment of its fields. */
  get packing(): number | undefined {
    return alignmentIn(this.annotations, this.outer, PRAGMA_PACK);
  }

  /** The fields that lead to `name`, through base classes and anonymous members. */
  pathTo(name: string): Field[] | undefined {
    const own = this.fields.find((field) => field.name === name);
    if (own) return [own];
    return this.firstOf(this.fields, (field) => {
      const isLender = field.name === undefined && field.type.kind === "record";
      const rest = isLender ? field.type.layout.pathTo(name) : undefined;
      return rest && [field, ...rest];
    });
  }

  /** A member of a base class or of an anonymous member. */
  inherited(name: string): Meaning | undefined {
    if (!this.lenders) {
      this.lenders = [];
      this.lenders = this.unnamedMembers().flatMap(({ type }) =>
        type.kind === "record" ? [type.layout] : [],
      );
    }
    return this.firstOf(this.lenders, (lender) => lender.scope.member(name));
  }

  /** Ends even if, in broken code, a record inherits from itself. */
  private firstOf<T, R>(items: readonly T[], search: (item: T) => R | undefined): R | undefined {
    if (this.isSearching) return undefined;
    this.isSearching = true;
    const result = items.reduce<R | undefined>((found, item) => found ?? search(item), undefined);
    this.isSearching = false;
    return result;
  }

  private arranged(): Arrangement {
    if (!this.arrangement) {
      // A record that contains itself finds this.
      this.arrangement = INCOMPLETE;
      if (this.isComplete) this.arrangement = this.arrange();
    }
    return this.arrangement;
  }

  private arrange(): Arrangement {
    const declarations = this.node.get("body")!.children;
    // Virtual tables and unreadable members put everything at an unknown offset.
    const isOpaque = (node: SyntaxNode) => node.type === "ERROR" || node.marks.includes("virtual");
    let end = declarations.some(isOpaque) ? NaN : 0;
    let strictest = alignmentIn(this.annotations, this.outer) ?? 1;
    const members = [...this.bases(), ...declarations.flatMap((node) => this.membersOf(node))];
    const fields = members.map((member): Field => {
      const stored = member.declared?.isReference ? pointerTo(member.type) : member.type;
      const alignment = this.alignmentFor(stored, member.declared?.annotations ?? []);
      const isBitField = member.declared?.node.ofType("bitfield_clause");
      const offset = this.isUnion ? 0 : roundUp(end, alignment);
      end = Math.max(end, offset + (isBitField ? NaN : (sizeOf(stored) ?? NaN)));
      strictest = Math.max(strictest, alignment);
      return { ...member, stored, owner: this, offset: known(offset), alignment: known(alignment) };
    });
    return {
      fields,
      size: known(roundUp(end, strictest)),
      alignment: known(strictest),
      holdsCapability: fields.some((field) => holdsCapability(field.stored)),
    };
  }

  private alignmentFor(type: Type, annotations: readonly Annotation[]): number {
    const isPacked = this.isPacked || hasAnnotation(annotations, "packed");
    const natural = isPacked ? 1 : (alignmentOf(type) ?? NaN);
    const requested = alignmentIn(annotations, this.scope) ?? 1;
    return Math.min(Math.max(natural, requested), this.packing ?? Infinity);
  }

  private bases(): Member[] {
    return (this.node.ofType("base_class_clause")?.children ?? [])
      .filter((base) => base.type !== "access_specifier")
      .map((base) => unnamed(specifiedType(base, this.outer)));
  }

  private unnamedMembers(): Member[] {
    const anonymous = this.node.get("body")?.children.filter(isAnonymousRecord) ?? [];
    return [...this.bases(), ...anonymous.flatMap((node) => this.membersOf(node))];
  }

  private membersOf(node: SyntaxNode): Member[] {
    if (node.type !== "field_declaration" || node.hasSpecifier("static")) return [];
    if (isAnonymousRecord(node)) return [unnamed(specifiedType(node.get("type")!, this.scope))];
    return node
      .all("declarator")
      .map((declarator) => declare(node, declarator, this.scope))
      .filter(({ type }) => type.kind !== "function")
      .map((declared) => ({ name: declared.name?.text ?? "", type: declared.type, declared }));
  }
}

function unnamed(type: Type): Member {
  return { name: undefined, type, declared: undefined };
}

function isAnonymousRecord(declaration: SyntaxNode): boolean {
  const type = declaration.get("type");
  return !!type?.isRecordSpecifier && !type.get("name") && !declaration.get("declarator");
}

import type { RecordLayout } from "./record";

export const CAPABILITY_SIZE = 8;
export const ADDRESS_SIZE = 4;

interface Common {
  /** The name that the source gave it, for messages. */
  readonly name?: string;
  /** From an attribute on a typedef. NaN when it cannot be worked out. */
  readonly alignment?: number;
  readonly isConst?: boolean;
  readonly isVolatile?: boolean;
}

export interface IntegerType extends Common {
  readonly kind: "integer";
  readonly size: number;
  readonly isSigned: boolean;
  /** Only a `capability` integer (`uintptr_t`, `intptr_t`) keeps a tag. `address` is `ptraddr_t`. */
  readonly purpose: "number" | "boolean" | "address" | "capability";
}

export interface PointerType extends Common {
  readonly kind: "pointer";
  readonly target: Type;
  readonly isSealed?: boolean;
  /** A class that stands for a pointer: `CHERI::Capability` or a smart pointer. */
  readonly isWrapper?: boolean;
  /** A smart pointer, which frees its object. */
  readonly isOwner?: boolean;
}

export interface ArrayType extends Common {
  readonly kind: "array";
  readonly element: Type;
  readonly length: number | undefined;
}

export interface Parameter {
  readonly type: Type;
  readonly isReference: boolean;
}

export interface FunctionType extends Common {
  readonly kind: "function";
  readonly returns: Type;
  readonly parameters: readonly Parameter[];
  readonly isVariadic: boolean;
  /** False for C's `f()` and for old-style definitions. */
  readonly hasPrototype: boolean;
  /** The compartment of which it is an entry point. */
  readonly compartment?: string;
  readonly isCallback?: boolean;
  readonly neverReturns?: boolean;
}

export interface RecordType extends Common {
  readonly kind: "record";
  readonly layout: RecordLayout;
}

export type Type =
  | IntegerType
  | PointerType
  | ArrayType
  | FunctionType
  | RecordType
  | (Common & { readonly kind: "float"; readonly size: number })
  | (Common & { readonly kind: "void" | "unknown" });

export function integer(
  name: string,
  size: number,
  isSigned: boolean,
  purpose: IntegerType["purpose"] = "number",
): IntegerType {
  return { kind: "integer", name, size, isSigned, purpose };
}

export const UNKNOWN: Type = { kind: "unknown" };
export const VOID: Type = { kind: "void", name: "void" };
export const BOOL = integer("bool", 1, false, "boolean");
export const CHAR = integer("char", 1, false);
export const INT = integer("int", 4, true);
export const SIZE = integer("size_t", ADDRESS_SIZE, false);
export const PTRDIFF = integer("ptrdiff_t", ADDRESS_SIZE, true);
export const ADDRESS = integer("ptraddr_t", ADDRESS_SIZE, false, "address");

export const pointerTo = (target: Type): PointerType => ({ kind: "pointer", target });

/** An integer that cannot carry a tag. */
export function isPlainInteger(type: Type): type is IntegerType & { purpose: "number" } {
  return type.kind === "integer" && type.purpose !== "capability";
}

export function isCapabilityInteger(type: Type): boolean {
  return type.kind === "integer" && type.purpose === "capability";
}

export function isCapability(type: Type): boolean {
  return type.kind === "pointer" || isCapabilityInteger(type);
}

/** What a pointer points at, or what an array decays to a pointer to. */
export function pointee(type: Type): Type | undefined {
  if (type.kind === "pointer") return type.target;
  return type.kind === "array" ? type.element : undefined;
}

export function decay(type: Type): Type {
  if (type.kind === "array") return pointerTo(type.element);
  return type.kind === "function" ? pointerTo(type) : type;
}

/** The signature of a function, or of a pointer to one. */
export function signatureOf(type: Type): FunctionType | undefined {
  const target = type.kind === "pointer" ? type.target : type;
  return target.kind === "function" ? target : undefined;
}

export function crossesCompartments(signature: FunctionType | undefined): boolean {
  return signature?.compartment !== undefined || !!signature?.isCallback;
}

export function holdsCapability(type: Type | undefined): boolean {
  if (type?.kind === "array") return holdsCapability(type.element);
  if (type?.kind === "record") return type.layout.holdsCapability;
  return !!type && isCapability(type);
}

export function sizeOf(type: Type): number | undefined {
  if (type.kind === "pointer") return CAPABILITY_SIZE;
  if (type.kind === "record") return type.layout.size;
  if (type.kind !== "array") return "size" in type ? type.size : undefined;
  return known((sizeOf(type.element) ?? NaN) * (type.length ?? NaN));
}

export function alignmentOf(type: Type): number | undefined {
  if (type.alignment !== undefined) return known(type.alignment);
  if (type.kind === "array") return alignmentOf(type.element);
  return type.kind === "record" ? type.layout.alignment : sizeOf(type);
}

/** Layout arithmetic lets NaN stand for "unknown"; this turns it back. */
export function known(value: number): number | undefined {
  return Number.isFinite(value) ? value : undefined;
}

export function describe(type: Type): string {
  if (type.name) return type.name;
  if (type.kind === "pointer") return `${describe(type.target)} *`.replace("* *", "**");
  if (type.kind === "array") return `${describe(type.element)}[${type.length ?? ""}]`;
  return type.kind === "record" ? (type.layout.name ?? "struct") : type.kind;
}

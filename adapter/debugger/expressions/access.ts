// Members, elements and what pointers point at.
import { UserError } from "../../../support/errors";
import { VOID, concrete, typeName } from "../../symbols/types";
import { ADDRESS, SIZE, arrayOf, isCapabilityType } from "../values/builtin-types";
import { CAPABILITY_FIELDS, capabilityField, isCapabilityField } from "../values/capability-fields";
import type { FrameValues } from "../values/frame-values";
import { elementOf, lengthOfArray, memberOf, subobjectsOf } from "../values/layout";
import { readableForm, unwrap } from "../values/library-types";
import { integerValue } from "../values/make";
import { checkBounds } from "../values/tree";
import type { Value } from "../values/value";
import { suggestion } from "./names";
import { pointerOf } from "./intrinsics";
import { strideOf } from "./operators";

const isOptional = ({ concreteType: type }: Value) =>
  type.kind === "record" && type.template === "std::optional";

export function dereference(operand: Value): Value {
  const object = operand.referent();
  if (!isOptional(object)) return element(operand, 0);
  const content = readableForm(object)?.content;
  if (!content) throw new UserError("The optional holds no value.");
  return content;
}

export function element(operand: Value, index: number): Value {
  const value = unwrap(operand);
  const type = value.concreteType;
  if (type.kind === "array") {
    const item = elementOf(value, type.element, index);
    return index < 0 || index >= (lengthOfArray(value) ?? Infinity)
      ? item.withNote("outside the array")
      : checkBounds(item);
  }
  if (type.kind !== "pointer")
    throw new UserError(`A value of type ${typeName(operand.type)} is not a pointer or an array.`);
  if (concrete(type.target) === VOID)
    throw new UserError("A void pointer points at no type; cast it, as in *(int *)$ca0.");
  const first = value.pointee(type.target);
  return checkBounds(index === 0 ? first : first.at(index * strideOf(type.target), type.target));
}

/** gdb's `first@count`. */
export function repeat(first: Value, count: number): Value {
  if (first.address === undefined)
    throw new UserError('"@" needs a value in memory on its left, as in *buffer@4.');
  if (count <= 0) throw new UserError('"@" needs a positive count on its right.');
  return checkBounds(first.at(0, arrayOf(first.type, count)));
}

/** Where `.` looks for a member, in order: the object, what it wraps, and what that points at. */
function holdersOf(operand: Value): Value[] {
  const inner = unwrap(operand);
  const type = inner.concreteType;
  return [
    operand.referent(),
    inner,
    ...(type.kind === "pointer" ? [inner.pointee(type.target)] : []),
  ];
}

/** On a pointer, `.length` is the capability's and `->length` is the structure's. */
export function member(values: FrameValues, operand: Value, name: string): Value {
  const [own, inner, pointee] = holdersOf(operand).map((holder) => memberOf(holder, name));
  const direct = own ?? inner;
  if (direct) return checkBounds(direct);
  if (isCapabilityField(name) && hasCapability(operand)) {
    const pointer = pointerOf(values, operand);
    if (name === "address") return integerValue(pointer.target, ADDRESS, pointer.integer());
    return capabilityField(values.debuggee, pointer.capability(), name);
  }
  if (pointee) return checkBounds(pointee);
  throw new UserError(
    `${typeName(operand.type)} has no member "${name}"${suggestion(name, memberNames(operand))}`,
  );
}

/** The few methods that need no code to be run. */
export function callMethod(values: FrameValues, object: Value, name: string): Value {
  const length = lengthOfArray(unwrap(object));
  if (length !== undefined && (name === "size" || name === "length"))
    return integerValue(object.target, SIZE, length);
  const field = name === "is_valid" ? "tag" : name === "type" ? "otype" : name;
  if (isCapabilityField(field) && hasCapability(object)) return member(values, object, field);
  throw new UserError(`The debugger runs no firmware code, so it cannot call "${name}".`);
}

function hasCapability(operand: Value): boolean {
  const { type, concreteType, address } = unwrap(operand);
  return (
    isCapabilityType(operand.type) ||
    isCapabilityType(type) ||
    (concreteType.kind === "array" && address !== undefined)
  );
}

/** What may follow `.`, for completion and for hints. */
export function memberNames(operand: Value): string[] {
  const members = holdersOf(operand)
    .flatMap(subobjectsOf)
    .flatMap(({ concreteType: type }) => (type.kind === "record" ? type.members : []))
    .flatMap(({ name }) => name ?? []);
  return [
    ...new Set([...members, ...(isCapabilityType(unwrap(operand).type) ? CAPABILITY_FIELDS : [])]),
  ];
}

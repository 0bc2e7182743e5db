import { UserError } from "../../../support/errors";
import {
  type BaseType,
  type Type,
  concrete,
  pointerTo,
  sizeOf,
  typeName,
} from "../../symbols/types";
import { addressOf } from "../values/authority";
import {
  DOUBLE,
  FLOAT,
  INT,
  LONG_LONG,
  UNSIGNED,
  UNSIGNED_LONG_LONG,
  isCapabilityType,
  isFloatType,
  isSigned,
} from "../values/builtin-types";
import type { FrameValues } from "../values/frame-values";
import { subobjectsOf } from "../values/layout";
import { unwrap } from "../values/library-types";
import {
  addressValue,
  booleanValue,
  capabilityValue,
  floatValue,
  integerValue,
} from "../values/make";
import { ifAvailable } from "../values/parts";
import { setAddress } from "../../../emulator/capability";
import type { Value } from "../values/value";

const SCALAR_KINDS = ["base", "enumeration", "pointer"];

export const isScalar = (type: Type): boolean => SCALAR_KINDS.includes(concrete(type).kind);

/** A value as an operator sees it: unwrapped, with an array or a function turned into a pointer. */
export function scalarOf(values: FrameValues, operand: Value): Value {
  const value = unwrap(operand);
  const type = value.concreteType;
  if (type.kind === "array") return addressOf(values, value, pointerTo(type.element));
  if (type.kind === "function") return addressOf(values, value);
  if (isScalar(type)) return value;
  throw new UserError(`A value of type ${typeName(operand.type)} is not a number or a pointer.`);
}

export function isTrue(values: FrameValues, operand: Value): boolean {
  return scalarOf(values, operand).number() !== 0;
}

export function indexOf(values: FrameValues, operand: Value): number {
  const value = scalarOf(values, operand);
  if (isFloatType(value.type) || value.concreteType.kind === "pointer") {
    throw new UserError(`Expected an integer, but the value has type ${typeName(operand.type)}.`);
  }
  return value.number();
}

/** C's integer promotions. A capability counts as its address. */
export function promoted({ type, details: { bits } }: Value): BaseType {
  const size = isCapabilityType(type) ? INT.size : (sizeOf(type) ?? 0);
  if (isFloatType(type)) return size <= FLOAT.size ? FLOAT : DOUBLE;
  if ((bits?.size ?? size * 8) < INT.size * 8) return INT;
  if (size <= INT.size) return isSigned(type) ? INT : UNSIGNED;
  const wide = isSigned(type) ? LONG_LONG : UNSIGNED_LONG_LONG;
  return size > wide.size ? (concrete(type) as BaseType) : wide;
}

/** C's usual arithmetic conversions. */
export function commonType(left: Value, right: Value): BaseType {
  const rank = ({ encoding, size, signed }: BaseType) =>
    (encoding === "float" ? 100 : 0) + 2 * size + Number(!signed);
  const [a, b] = [promoted(left), promoted(right)];
  return rank(a) >= rank(b) ? a : b;
}

/** Whether they are plain numbers of different types. */
export function needsCommonType(left: Value, right: Value): boolean {
  const isNumber = ({ concreteType: type }: Value) =>
    type.kind === "base" && !isCapabilityType(type);
  return (
    isNumber(left) &&
    isNumber(right) &&
    typeName(left.concreteType) !== typeName(right.concreteType)
  );
}

/** The same capability at another address, which as in `csetaddr` may cost it its tag. */
export function moved(pointer: Value, address: number, type = pointer.type): Value {
  const capability = isCapabilityType(pointer.type)
    ? ifAvailable(() => pointer.capability())
    : undefined;
  if (!capability) return addressValue(pointer.target, type, address >>> 0);
  const result =
    capability.address === address >>> 0 ? capability : setAddress(capability, address >>> 0);
  return capabilityValue(pointer.target, result, type);
}

/** A cast, or the conversion in an assignment. An integer becomes a pointer with no tag. */
export function convert(values: FrameValues, operand: Value, type: Type): Value {
  const to = concrete(type);
  if (to.kind === "pointer" && to.sigil !== "*") return reinterpret(operand.referent(), to.target);
  if (!isScalar(to)) return reinterpret(operand.referent(), type);
  const value = scalarOf(values, operand);
  const { target } = value;
  if (isCapabilityType(to) && isCapabilityType(value.type)) return convertPointer(value, type);
  if (isFloatType(to)) return floatValue(target, type, value.number());
  if (to.kind === "base" && to.encoding === "boolean")
    return booleanValue(target, value.number() !== 0).as(type);
  if (!isFloatType(value.type)) return integerValue(target, type, value.integer());
  if (!Number.isFinite(value.number()))
    throw new UserError(`${value.number()} has no integer value.`);
  return integerValue(target, type, Math.trunc(value.number()));
}

/** A pointer to a class moves when it becomes a pointer to a base that does not come first. */
function convertPointer(pointer: Value, type: Type): Value {
  const [from, to] = [pointer.concreteType, concrete(type)];
  if (from.kind !== "pointer" || to.kind !== "pointer" || !ifAvailable(() => pointer.integer()))
    return pointer.as(type);
  const address = pointer.number();
  const up = subobjectOfType(pointer.pointee(from.target), to.target)?.address;
  const down = subobjectOfType(pointer.pointee(to.target), from.target)?.address;
  const adjusted = up ?? (down === undefined ? address : 2 * address - down);
  return adjusted === address ? pointer.as(type) : moved(pointer, adjusted, type);
}

/** Each unit has its own copy of a type, so records are compared by name and size. */
export function subobjectOfType(value: Value, type: Type): Value | undefined {
  const wanted = concrete(type);
  if (wanted.kind !== "record") return undefined;
  return subobjectsOf(value).find(
    ({ concreteType: each }) =>
      each.kind === "record" && each.name === wanted.name && each.size === wanted.size,
  );
}

function reinterpret(value: Value, type: Type): Value {
  const base = subobjectOfType(value, type);
  if (base) return base.as(type);
  if (value.address !== undefined || value.size === sizeOf(type)) return value.at(0, type);
  throw new UserError(
    `A value of type ${typeName(value.type)} cannot be cast to ${typeName(type)}.`,
  );
}

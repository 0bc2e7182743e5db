// Values that exist only in the debugger.
import type { Capability } from "../../../emulator/capability";
import type { Target } from "../../../emulator/target";
import { type Type, sizeOf } from "../../symbols/types";
import { BOOL, CHAR, VOID_POINTER, arrayOf, isCapabilityType } from "./builtin-types";
import { encodeFloat } from "./floats";
import { toBytes, whole } from "./parts";
import { Value } from "./value";

const ADDRESS_BITS = 32;

export function bytesValue(target: Target, type: Type, bytes: Uint8Array): Value {
  return new Value(target, type, [whole({ kind: "bytes", bytes }, bytes.length)]);
}

/** As a capability, an integer has no tag and no metadata. */
export function integerValue(target: Target, type: Type, value: bigint | number): Value {
  const bits = isCapabilityType(type) ? BigInt.asUintN(ADDRESS_BITS, BigInt(value)) : BigInt(value);
  return bytesValue(target, type, toBytes(bits, sizeOf(type) ?? 0));
}

export function booleanValue(target: Target, value: boolean): Value {
  return integerValue(target, BOOL, Number(value));
}

export function floatValue(target: Target, type: Type, value: number): Value {
  return bytesValue(target, type, encodeFloat(value, sizeOf(type) ?? 0));
}

export function stringValue(target: Target, text: string | Uint8Array): Value {
  const bytes = Buffer.concat([Buffer.from(text), Buffer.of(0)]);
  return bytesValue(target, arrayOf(CHAR, bytes.length), bytes);
}

export function capabilityValue(
  target: Target,
  value: Capability,
  type: Type = VOID_POINTER,
): Value {
  return new Value(target, type, [whole({ kind: "capability", value })]);
}

/** A pointer for which no capability is known. */
export function addressValue(target: Target, type: Type, address: number): Value {
  return new Value(target, type, [whole({ kind: "address", address })]);
}

export function memoryValue(target: Target, type: Type, address: number): Value {
  return new Value(target, type, [whole({ kind: "memory", address })]);
}

// The functions that an expression may call. Each computes what its instruction would.
import {
  type Capability,
  andPermissions,
  areIdentical,
  clearTag,
  incrementAddress,
  isSubset,
  representableAlignmentMask,
  representableLength,
  saturate,
  seal,
  setAddress,
  setBounds,
  lengthOf,
  unseal,
} from "../../../emulator/capability";
import type { Target } from "../../../emulator/target";
import { UserError } from "../../../support/errors";
import { plural } from "../../../support/format";
import { type Type, typeName } from "../../symbols/types";
import { ADDRESS, BITS, SIZE, isCapabilityType } from "../values/builtin-types";
import { type CapabilityField, capabilityField } from "../values/capability-fields";
import type { FrameValues } from "../values/frame-values";
import { unwrap } from "../values/library-types";
import { booleanValue, capabilityValue, integerValue } from "../values/make";
import type { Value } from "../values/value";
import { indexOf, scalarOf } from "./conversions";
import { suggestion } from "./names";

/** A pointer, a `uintptr_t`, a wrapper of one, or an array in memory. */
export function pointerOf(values: FrameValues, operand: Value): Value {
  const type = operand.referent().concreteType;
  const isReferenceToData =
    operand.referent() !== operand &&
    !isCapabilityType(unwrap(operand).type) &&
    type.kind !== "array";
  const pointer = isReferenceToData ? operand : scalarOf(values, operand);
  if (isCapabilityType(pointer.type)) return pointer;
  throw new UserError(`A value of type ${typeName(operand.type)} is not a capability.`);
}

class Operands {
  constructor(
    readonly values: FrameValues,
    private readonly list: readonly Value[],
  ) {}

  capability(index: number): Capability {
    return pointerOf(this.values, this.list[index]!).capability();
  }

  number(index: number): number {
    return indexOf(this.values, this.list[index]!) >>> 0;
  }

  /** A result with the first operand's type. */
  derived(capability: Capability): Value {
    const { target, type } = pointerOf(this.values, this.list[0]!);
    return capabilityValue(target, capability, type);
  }
}

interface Intrinsic {
  readonly arity: number;
  readonly run: (operands: Operands, target: Target) => Value;
}

const getter = (field: CapabilityField): Intrinsic => ({
  arity: 1,
  run: (operands) => capabilityField(operands.values.debuggee, operands.capability(0), field),
});
const saturated = (type: Type, read: (capability: Capability) => number): Intrinsic => ({
  arity: 1,
  run: (operands, target) => integerValue(target, type, saturate(read(operands.capability(0)))),
});
const setter = (derive: (capability: Capability, operand: number) => Capability): Intrinsic => ({
  arity: 2,
  run: (operands) => operands.derived(derive(operands.capability(0), operands.number(1))),
});
const keyed = (derive: (capability: Capability, key: Capability) => Capability): Intrinsic => ({
  arity: 2,
  run: (operands) => operands.derived(derive(operands.capability(0), operands.capability(1))),
});
const relation = (holds: (a: Capability, b: Capability) => boolean): Intrinsic => ({
  arity: 2,
  run: (operands, target) =>
    booleanValue(target, holds(operands.capability(0), operands.capability(1))),
});
const ofLength = (type: Type, compute: (length: number) => number): Intrinsic => ({
  arity: 1,
  run: (operands, target) => integerValue(target, type, compute(operands.number(0))),
});

/** By the names in the RTOS's `cheri-builtins.h`, and in the compiler's `cheriintrin.h`. */
const INTRINSICS = new Map<string, Intrinsic>(
  Object.entries({
    tag_get: getter("tag"),
    is_valid: getter("tag"),
    is_invalid: {
      arity: 1,
      run: (operands, target) => booleanValue(target, !operands.capability(0).tag),
    },
    address_get: getter("address"),
    base_get: getter("base"),
    top_get: saturated(ADDRESS, ({ top }) => top),
    length_get: saturated(SIZE, lengthOf),
    offset_get: saturated(SIZE, ({ address, base }) => (address - base) >>> 0),
    permissions_get: getter("permissions"),
    perms_get: getter("permissions"),
    type_get: getter("otype"),
    tag_clear: { arity: 1, run: (operands) => operands.derived(clearTag(operands.capability(0))) },
    address_set: setter(setAddress),
    address_increment: setter((capability, offset) => incrementAddress(capability, offset | 0)),
    bounds_set: setter(setBounds),
    bounds_set_exact: setter((capability, length) => setBounds(capability, length, "exact")),
    permissions_and: setter(andPermissions),
    perms_and: setter(andPermissions),
    seal: keyed(seal),
    unseal: keyed(unseal),
    is_equal_exact: relation(areIdentical),
    is_subset: relation(isSubset),
    subset_test: relation(isSubset),
    round_representable_length: ofLength(SIZE, representableLength),
    representable_alignment_mask: ofLength(BITS, representableAlignmentMask),
  } satisfies Record<string, Intrinsic>).map(([name, intrinsic]) => [`cheri_${name}`, intrinsic]),
);

export const INTRINSIC_NAMES = [...INTRINSICS.keys()];

export function callIntrinsic(values: FrameValues, name: string, operands: () => Value[]): Value {
  const intrinsic = INTRINSICS.get(name.replace(/^__builtin_/, ""));
  if (!intrinsic) {
    const hint = suggestion(name, INTRINSIC_NAMES);
    throw new UserError(`The debugger runs no firmware code, so it cannot call "${name}"${hint}`);
  }
  const list = operands();
  if (list.length !== intrinsic.arity)
    throw new UserError(`${name} takes ${plural(intrinsic.arity, "argument")}.`);
  return intrinsic.run(new Operands(values, list), values.debuggee.target);
}

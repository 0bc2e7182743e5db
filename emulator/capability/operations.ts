/** What the instructions that derive one capability from another compute. None of them traps. */
import { decodeCapability, hasPermissions, inBounds, isSealed } from "./capability";
import {
  ALL_PERMISSIONS,
  DATA_OTYPE_OFFSET,
  GLOBAL_FIELD,
  OTYPE_FIELD,
  OTYPE_MASK,
  areBoundsExact,
  isRepresentable,
  permissionsOf,
  withBounds,
  withBoundsRoundedDown,
  withOtype,
  withPermissions,
} from "./encoding";
import { type Capability, Permission } from "./types";

export const SEALING_PERMISSIONS = Permission.Seal | Permission.Unseal | Permission.User0;

const isModifiable = (capability: Capability) => capability.tag && !isSealed(capability);

export function clearTag(capability: Capability): Capability {
  return { ...capability, tag: false };
}

export function setAddress(capability: Capability, address: number): Capability {
  const representable = isRepresentable(capability.metadata, capability.address, address);
  return decodeCapability(address, capability.metadata, isModifiable(capability) && representable);
}

export function incrementAddress(capability: Capability, offset: number): Capability {
  return setAddress(capability, capability.address + offset);
}

/** `csetbounds`, `csetboundsexact` or `csetboundsrounddown`, from the capability's address. */
export function setBounds(
  capability: Capability,
  length: number,
  rounding: "outward" | "exact" | "down" = "outward",
): Capability {
  const { address, metadata } = capability;
  const encode = rounding === "down" ? withBoundsRoundedDown : withBounds;
  const tag =
    isModifiable(capability) &&
    inBounds(capability, address, length >>> 0) &&
    (rounding !== "exact" || areBoundsExact(address, length));
  return decodeCapability(address, encode(metadata, address, length), tag);
}

/** Whether `candperm` may apply the mask to a sealed capability, which can only become local. */
export function keepsSeal(mask: number): boolean {
  return ((mask | Permission.Global) & ALL_PERMISSIONS) === ALL_PERMISSIONS;
}

export function andPermissions(capability: Capability, mask: number): Capability {
  const metadata = withPermissions(capability.metadata, capability.permissions & mask);
  const tag = capability.tag && (!isSealed(capability) || keepsSeal(mask));
  return decodeCapability(capability.address, metadata, tag);
}

/** Executable capabilities take the types 1 to 7, and all others 9 to 15. */
export function isOtypeFor(permissions: number, otype: number): boolean {
  const stored = permissions & Permission.Execute ? otype : otype - DATA_OTYPE_OFFSET;
  return stored >= 1 && stored <= OTYPE_MASK;
}

function authorises(key: Capability, permission: number, otype: number): boolean {
  return isModifiable(key) && hasPermissions(key, permission) && inBounds(key, otype, 1);
}

export function seal(capability: Capability, key: Capability): Capability {
  const otype = key.address;
  const tag =
    isModifiable(capability) &&
    authorises(key, Permission.Seal, otype) &&
    isOtypeFor(capability.permissions, otype);
  return decodeCapability(capability.address, withOtype(capability.metadata, otype), tag);
}

/** The key's bounds must hold the type; its address does not matter. */
export function unseal(capability: Capability, key: Capability): Capability {
  const tag =
    capability.tag && isSealed(capability) && authorises(key, Permission.Unseal, capability.otype);
  const metadata = withOtype(capability.metadata, 0) & (key.metadata | ~GLOBAL_FIELD);
  return decodeCapability(capability.address, metadata, tag);
}

/** `ctestsubset`. */
export function isSubset(outer: Capability, inner: Capability): boolean {
  return (
    outer.tag === inner.tag &&
    inner.base >= outer.base &&
    inner.top <= outer.top &&
    hasPermissions(outer, inner.permissions)
  );
}

/** The metadata of a tagged capability once loaded through an authority with these permissions. */
export function attenuate(metadata: number, authority: number): number {
  const sealed = (metadata & OTYPE_FIELD) !== 0;
  let lost = 0;
  if (!(authority & Permission.LoadGlobal)) {
    lost |= sealed ? Permission.Global : Permission.Global | Permission.LoadGlobal;
  }
  if (!(authority & Permission.LoadMutable) && !sealed) {
    lost |= Permission.Store | Permission.LoadMutable;
  }
  return lost ? withPermissions(metadata, permissionsOf(metadata) & ~lost) : metadata;
}

/** What `clc` gives when it reads `stored` through `authority`. */
export function afterLoad(
  stored: Capability,
  authority: Capability,
  isRevoked: (address: number) => boolean,
): Capability {
  if (!stored.tag || !hasPermissions(authority, Permission.LoadStoreCapability)) {
    return clearTag(stored);
  }
  const revoked = !(stored.permissions & SEALING_PERMISSIONS) && isRevoked(stored.base);
  const metadata = attenuate(stored.metadata, authority.permissions);
  return decodeCapability(stored.address, metadata, !revoked);
}

/** What `csc` leaves in memory when it writes `value` through `authority`. */
export function afterStore(value: Capability, authority: Capability): Capability {
  const allowed =
    hasPermissions(value, Permission.Global) || hasPermissions(authority, Permission.StoreLocal);
  return allowed ? value : clearTag(value);
}

import { hex } from "../../support/format";
import { Sentry, isInteger, isSealed, isSentry, lengthOf, saturate } from "./capability";
import { type Capability, type CapabilityStyle, Permission } from "./types";

export type PermissionName = keyof typeof Permission;

/** The letters of the RTOS's log, in its order and its groups. */
const PERMISSION_GROUPS: readonly Partial<Record<PermissionName, string>>[] = [
  { Global: "G" },
  {
    Load: "R",
    Store: "W",
    LoadStoreCapability: "c",
    LoadGlobal: "g",
    LoadMutable: "m",
    StoreLocal: "l",
  },
  { Execute: "X", AccessSystemRegisters: "a" },
  { Seal: "S", Unseal: "U", User0: "0" },
];

const groups = PERMISSION_GROUPS.map((group) =>
  Object.entries(group).map(([name, letter]) => ({
    name: name as PermissionName,
    letter,
    bit: Permission[name as PermissionName],
  })),
);

/** Every permission, in the order in which they are printed. */
export const PERMISSIONS = groups.flat();

/** The names that `CHERI::Permission` has for the bits of a mask. */
export function permissionNames(permissions: number): PermissionName[] {
  return PERMISSIONS.filter(({ bit }) => permissions & bit).map(({ name }) => name);
}

/** `G RWcgml Xa SU0`, with a dash for each permission that is missing. */
export function formatPermissions(permissions: number): string {
  return groups
    .map((group) => group.map(({ bit, letter }) => (permissions & bit ? letter : "-")).join(""))
    .join(" ");
}

const SENTRY_NAMES: Record<number, string> = {
  [Sentry.Inheriting]: "interrupt-inheriting sentry",
  [Sentry.Disabling]: "interrupt-disabling sentry",
  [Sentry.Enabling]: "interrupt-enabling sentry",
  [Sentry.ReturnDisabling]: "interrupt-disabling return sentry",
  [Sentry.ReturnEnabling]: "interrupt-enabling return sentry",
};

/** What the ISA says of an object type: "unsealed", a kind of sentry, or "sealed with type 9". */
export function describeOtype(otype: number): string {
  return otype === 0 ? "unsealed" : (SENTRY_NAMES[otype] ?? `sealed with type ${otype}`);
}

export function formatCapability(
  capability: Capability,
  style: CapabilityStyle = "cheriot",
): string {
  return style === "cheriot" ? asCheriot(capability) : asCheriBsd(capability);
}

/** The firmware reads the top and the length into 32 bits, so its log shows them saturated. */
function asCheriot(capability: Capability): string {
  const { address, tag, base, top, otype, permissions } = capability;
  const bounds = `${hex(base)}-${hex(saturate(top))} l:${hex(saturate(lengthOf(capability)))}`;
  return `${hex(address)} (v:${Number(tag)} ${bounds} o:${hex(otype)} p: ${formatPermissions(permissions)})`;
}

const CHERIBSD_LETTERS = Object.entries({
  r: Permission.Load,
  w: Permission.Store,
  x: Permission.Execute,
  R: Permission.Load | Permission.LoadStoreCapability,
  W: Permission.Store | Permission.LoadStoreCapability,
});

/** As `printf("%#p")` does there: an integer is only its address. */
function asCheriBsd(capability: Capability): string {
  const { address, base, top, permissions } = capability;
  if (isInteger(capability)) return hex(address);
  const letters = CHERIBSD_LETTERS.filter(([, mask]) => (permissions & mask) === mask)
    .map(([letter]) => letter)
    .join("");
  const attributes = capability.tag ? [] : ["invalid"];
  if (isSealed(capability)) attributes.push(isSentry(capability) ? "sentry" : "sealed");
  const suffix = attributes.length > 0 ? ` (${attributes.join(",")})` : "";
  return `${hex(address)} [${letters},${hex(base)}-${hex(top)}]${suffix}`;
}

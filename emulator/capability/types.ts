/** A decoded capability. All numbers are unsigned. */
export interface Capability {
  readonly tag: boolean;
  /** The low word of the 64-bit encoding. */
  readonly address: number;
  /** The high word of the 64-bit encoding. */
  readonly metadata: number;
  readonly base: number;
  /** One past the last byte; it has 33 bits. */
  readonly top: number;
  /** A mask of `Permission` bits. */
  readonly permissions: number;
  /** The object type as `cgettype` gives it: 0 when unsealed. */
  readonly otype: number;
}

/** The architectural permission bits, as `cgetperm` gives them. */
export const Permission = {
  Global: 1 << 0,
  LoadGlobal: 1 << 1,
  Store: 1 << 2,
  LoadMutable: 1 << 3,
  StoreLocal: 1 << 4,
  Load: 1 << 5,
  LoadStoreCapability: 1 << 6,
  AccessSystemRegisters: 1 << 7,
  Execute: 1 << 8,
  Unseal: 1 << 9,
  Seal: 1 << 10,
  User0: 1 << 11,
} as const;

/** How a capability is printed: as CHERIoT RTOS logs it, or as CheriBSD does. */
export type CapabilityStyle = "cheriot" | "cheribsd";

export const CAPABILITY_SIZE = 8;

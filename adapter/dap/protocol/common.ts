export interface Exchange<Arguments, Body> {
  arguments: Arguments;
  body: Body;
}

export type Empty = Record<string, never>;

/** A decoded capability. */
export interface CapabilityInfo {
  /** As it prints in the session's `capabilityStyle`. */
  text: string;
  tag: boolean;
  address: number;
  /** The high word of the encoding. */
  metadata: number;
  base: number;
  top: number;
  length: number;
  /** The names that CHERIoT RTOS uses: `Global`, `Load`, `StoreLocal`... */
  permissions: string[];
  /** 0 when unsealed. */
  otype: number;
}

/** A place in the firmware. Each field beside `pc` is present where it is known. */
export interface CodeLocation {
  pc: number;
  function?: string;
  compartment?: string;
  /** `path` is on this machine; it is absent when the file was not found. */
  source?: { name?: string; path?: string };
  line?: number;
}

/** The ABI's names of `x0` to `x15`. */
export const INTEGER_REGISTER_NAMES: readonly string[] =
  "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5".split(" ");

/** The ABI's names of `c0` to `c15`. */
export const CAPABILITY_REGISTER_NAMES: readonly string[] = INTEGER_REGISTER_NAMES.map((name) =>
  name === "zero" ? "cnull" : `c${name}`,
);

export const REGISTER_COUNT = INTEGER_REGISTER_NAMES.length;

/** The registers' numbers. */
export const Register = {
  zero: 0,
  ra: 1,
  sp: 2,
  gp: 3,
  tp: 4,
  t0: 5,
  t1: 6,
  t2: 7,
  s0: 8,
  s1: 9,
  a0: 10,
  a1: 11,
  a2: 12,
  a3: 13,
  a4: 14,
  a5: 15,
} as const;

/** The special capability registers' numbers, as `cspecialrw` and `mtval` have them. */
export const SpecialRegisterNumber = {
  pcc: 0,
  mtcc: 28,
  mtdc: 29,
  mscratchc: 30,
  mepcc: 31,
} as const;

export type SpecialRegisterName = keyof typeof SpecialRegisterNumber;

export const SPECIAL_REGISTER_NAMES = Object.keys(SpecialRegisterNumber) as SpecialRegisterName[];

export function specialRegisterName(number: number): SpecialRegisterName | undefined {
  return SPECIAL_REGISTER_NAMES.find((name) => SpecialRegisterNumber[name] === number);
}

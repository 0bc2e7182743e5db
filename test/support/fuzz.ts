/** `FUZZ=100 npm test` runs a hundred times the cases; `FUZZ_SEED` picks other cases. */
const scale = Number(process.env.FUZZ ?? 1);
export const SEED = Number(process.env.FUZZ_SEED ?? 20261221);

/** The options of a fast-check property that runs `quick` cases by default. */
export const seeded = (quick = 100) => ({ seed: SEED, numRuns: Math.ceil(quick * scale) });

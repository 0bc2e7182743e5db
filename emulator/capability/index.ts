export * from "./capability";
export * from "./causes";
export {
  ALL_PERMISSIONS,
  areBoundsExact,
  exponentFor,
  exponentOf,
  representableAlignmentMask,
  representableLength,
} from "./encoding";
export * from "./format";
export * from "./operations";
export * from "./registers";
export * from "./types";

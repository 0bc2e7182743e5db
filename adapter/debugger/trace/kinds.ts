export const TRACE_KINDS = ["instr", "reg", "mem", "exception", "platform"] as const;
export type TraceKind = (typeof TRACE_KINDS)[number];

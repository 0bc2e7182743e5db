export type * from "../adapter/dap/protocol";

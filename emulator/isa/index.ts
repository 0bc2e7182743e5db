export * from "./csr";
export * from "./decode";
export * from "./disassemble";
export * from "./instruction";
export * from "./table";

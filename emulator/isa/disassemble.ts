import { hex } from "../../support/format";
import {
  CAPABILITY_REGISTER_NAMES,
  INTEGER_REGISTER_NAMES,
  Register,
  specialRegisterName,
} from "../capability/registers";
import { csrName } from "./csr";
import { type FieldName, OPERAND_FIELDS } from "./fields";
import type { Instruction } from "./instruction";
import { type Mnemonic, type Operand, definitionOf } from "./table";

export interface Disassembly {
  readonly mnemonic: string;
  readonly operands: readonly string[];
}

/** A pseudo-instruction: it applies when these fields have these values, and leaves them out. */
type Alias = readonly [name: string, implied: Partial<Record<FieldName, number>>];

const { ra } = Register;

// prettier-ignore
const ALIASES: Partial<Record<Mnemonic, readonly Alias[]>> = {
  addi: [["nop", { rd: 0, rs1: 0, immediate: 0 }], ["li", { rs1: 0 }], ["mv", { immediate: 0 }]],
  add: [["mv", { rs1: 0 }]],
  sub: [["neg", { rs1: 0 }]],
  xori: [["not", { immediate: -1 }]],
  sltiu: [["seqz", { immediate: 1 }]],
  sltu: [["snez", { rs1: 0 }]],
  slt: [["sltz", { rs2: 0 }], ["sgtz", { rs1: 0 }]],
  pack: [["zext.h", { rs2: 0 }]],
  beq: [["beqz", { rs2: 0 }]],
  bne: [["bnez", { rs2: 0 }]],
  blt: [["bltz", { rs2: 0 }], ["bgtz", { rs1: 0 }]],
  bge: [["blez", { rs1: 0 }], ["bgez", { rs2: 0 }]],
  cjal: [["j", { rd: 0 }], ["cjal", { rd: ra }]],
  cjalr: [
    ["cret", { rd: 0, rs1: ra, immediate: 0 }],
    ["cjr", { rd: 0, immediate: 0 }],
    ["cjalr", { rd: ra, immediate: 0 }],
    ["cjr", { rd: 0 }],
    ["cjalr", { rd: ra }],
  ],
  cincoffsetimm: [["cincoffset", {}]],
  csetboundsimm: [["csetbounds", {}]],
  cspecialrw: [["cspecialr", { rs1: 0 }], ["cspecialw", { rd: 0 }]],
  csrrw: [["csrw", { rd: 0 }]],
  csrrs: [["csrr", { rs1: 0 }], ["csrs", { rd: 0 }]],
  csrrc: [["csrc", { rd: 0 }]],
  csrrwi: [["csrwi", { rd: 0 }]],
  csrrsi: [["csrsi", { rd: 0 }]],
  csrrci: [["csrci", { rd: 0 }]],
  fence: [["fence", { immediate: 0x0ff }], ["fence.tso", { immediate: 0x833 }]],
  "fence.i": [["fence.i", { immediate: 0 }]],
};

/** What compilers emit to trap: all zeros, or a write to the read-only `cycle`. */
const UNIMPLEMENTED = [0, 0xc0001073];
const UPPER_MASK = 0xfffff;

function formatOrdering(bits: number): string {
  return [..."iorw"].filter((_, index) => bits & (0b1000 >> index)).join("") || "0";
}

function formatOperand(operand: Operand, value: number, address: number): string {
  switch (operand) {
    case "rd":
    case "rs1":
    case "rs2":
      return INTEGER_REGISTER_NAMES[value]!;
    case "cd":
    case "cs1":
    case "cs2":
      return CAPABILITY_REGISTER_NAMES[value]!;
    case "upper":
      return String(value >>> 12);
    case "capabilityUpper":
      return String((value >> 11) & UPPER_MASK);
    case "branchTarget":
    case "jumpTarget":
      return hex((address + value) >>> 0);
    case "csr":
      return csrName(value) ?? String(value);
    case "scr":
      return specialRegisterName(value) ?? String(value);
    case "ordering":
      return `${formatOrdering(value >> 4)}, ${formatOrdering(value)}`;
    default:
      return String(value);
  }
}

function aliasOf(instruction: Instruction): Alias | undefined {
  return ALIASES[instruction.mnemonic]?.find(([, implied]) =>
    Object.entries(implied).every(([name, value]) => instruction[name as FieldName] === value),
  );
}

/** The instruction at `address` in the assembler's syntax; `friendly` uses pseudo-instructions. */
export function disassembleParts(
  instruction: Instruction,
  address: number,
  style: "friendly" | "exact" = "friendly",
): Disassembly {
  const { bits, length } = instruction;
  if (UNIMPLEMENTED.includes(bits)) return { mnemonic: "unimp", operands: [] };
  if (instruction.mnemonic === "illegal") {
    return { mnemonic: length === 2 ? ".half" : ".word", operands: [hex(bits, 2 * length)] };
  }
  const alias = style === "friendly" ? aliasOf(instruction) : undefined;
  const [mnemonic, implied] = alias ?? [instruction.mnemonic, {}];
  const shown = definitionOf(instruction.mnemonic).operands.filter(
    (operand) => !(OPERAND_FIELDS[operand].name in implied),
  );
  const operands = shown.map((operand) =>
    formatOperand(operand, instruction[OPERAND_FIELDS[operand].name], address),
  );
  if (shown.includes("loadOffset") || shown.includes("storeOffset")) {
    const [offset, base] = operands.splice(-2);
    operands.push(`${offset}(${base})`);
  }
  return { mnemonic, operands };
}

/** "clw a0, 4(csp)". */
export function disassemble(...args: Parameters<typeof disassembleParts>): string {
  const { mnemonic, operands } = disassembleParts(...args);
  return `${mnemonic} ${operands.join(", ")}`.trimEnd();
}

/** Which instructions the baseline carries out, and how. It declines all others. */
import { Register, SpecialRegisterNumber } from "../../capability/registers";
import { Slot } from "../../core/layout";
import { CsrNumber } from "../../isa/csr";
import type { Instruction } from "../../isa/instruction";
import type { Mnemonic } from "../../isa/table";
import { CAPABILITY_TRANSLATIONS } from "../emit/capability";
import {
  CONDITIONS,
  SYSTEM_TRANSLATIONS,
  branchCondition,
  jumpThroughRegister,
  link,
} from "../emit/control";
import { INTEGER_TRANSLATIONS } from "../emit/integer";
import { INTEGER_LOADS } from "../emit/loads";
import { Operand } from "../emit/state";
import type { Template } from "../emit/writer";
import * as w from "../wasm/code";
import { load, loadCapability, move, store } from "./accesses";
import { IMMEDIATE, Own, PC, type StepWriter } from "./step-writer";

/** What an instruction may have changed beside registers and memory. */
export type Flow = "next" | "jump" | "status" | "pcc";

type Fixed = Partial<Pick<Instruction, "rd" | "rs1" | "immediate" | "csr">>;

export interface Handler {
  readonly template: Template;
  readonly flow: Flow;
  readonly write: (writer: StepWriter, template: Template) => void;
}

/** A handler serves the instructions that have its `fixed` fields. */
function handler(
  name: string,
  write: Handler["write"],
  flow: Flow = "next",
  fixed: Fixed = {},
): Handler {
  const { Rd: rd, Rs1: rs1, Rs2: rs2 } = Operand;
  const template = {
    mnemonic: name as Mnemonic,
    rd,
    rs1,
    rs2,
    immediate: IMMEDIATE,
    csr: 0,
    ...fixed,
  };
  return { template, write, flow };
}

const TARGET = w.add(PC, IMMEDIATE);

const branch: Handler["write"] = (writer, template) =>
  writer.emit(w.when(branchCondition(writer, template), w.setLocal(Own.Next, TARGET)));

const jump: Handler["write"] = (writer, template) => {
  link(writer, template.rd, template);
  writer.emit(w.setLocal(Own.Next, TARGET));
};

/** An instruction has either a second register or an immediate, so their sum serves for both. */
const increment: Handler["write"] = (writer, { rd, rs1, rs2, immediate }) => {
  const { registers } = writer;
  move(writer, rd, rs1, w.add(w.add(registers.address(rs1), registers.address(rs2)), immediate));
};

const { zero, ra } = Register;
/** The sentries that a jump may use depend on these fields, so each case needs its own form. */
const JUMP_FORMS: Fixed[] = [
  { rd: zero, rs1: ra, immediate: 0 },
  { rd: zero, immediate: 0 },
  { rd: ra, immediate: 0 },
  { rd: zero, rs1: ra },
  { rd: zero },
  { rd: ra },
];
const CSR_FORMS = ["csrrw", "csrrs", "csrrc"] as const;
/** Those that calls between compartments and switches between threads use. */
const CSRS = [
  CsrNumber.mstatus,
  CsrNumber.mshwm,
  CsrNumber.mshwmb,
  CsrNumber.mcause,
  CsrNumber.mtval,
];
const { mtdc, mscratchc, mepcc } = SpecialRegisterNumber;
const SPECIAL_FORMS = [mtdc, mscratchc, mepcc].flatMap((csr): Fixed[] => [
  { csr, rs1: zero },
  { csr },
]);

/** Their code is long, and every run would wait for it to be compiled. */
const BULKY: readonly string[] = [
  "clmul",
  "clmulh",
  "clmulr",
  "xperm4",
  "xperm8",
  "zip",
  "unzip",
  "brev8",
];

/** Of those for one mnemonic, the first that fits is used. */
export const HANDLERS: readonly Handler[] = [
  ...Object.entries({ ...INTEGER_TRANSLATIONS, ...CAPABILITY_TRANSLATIONS })
    .filter(([name]) => !BULKY.includes(name))
    .map(([name, write]) => handler(name, write)),
  ...Object.keys(INTEGER_LOADS).map((name) => handler(name, load)),
  handler("clc", loadCapability),
  ...["csb", "csh", "csw", "csc"].map((name) => handler(name, store)),
  handler("cincoffset", increment),
  handler("csetaddr", (writer, { rd, rs1, rs2 }) =>
    move(writer, rd, rs1, writer.registers.address(rs2)),
  ),
  handler("auipcc", (writer, { rd }) => move(writer, rd, Slot.Pcc, TARGET)),
  ...Object.keys(CONDITIONS).map((name) => handler(name, branch, "jump")),
  ...[zero, ra].map((rd) => handler("cjal", jump, "jump", { rd })),
  ...JUMP_FORMS.map((fixed) => handler("cjalr", jumpThroughRegister, "pcc", fixed)),
  ...CSR_FORMS.flatMap((name) =>
    CSRS.map((csr) =>
      handler(name, SYSTEM_TRANSLATIONS[name], csr === CsrNumber.mstatus ? "status" : "next", {
        csr,
      }),
    ),
  ),
  ...SPECIAL_FORMS.map((fixed) =>
    handler("cspecialrw", SYSTEM_TRANSLATIONS.cspecialrw, "next", fixed),
  ),
  handler("fence", SYSTEM_TRANSLATIONS.fence),
];

/** Instructions that another's handler serves. */
const ALIASES: Partial<Record<Mnemonic, Mnemonic>> = {
  cincoffsetimm: "cincoffset",
  auicgp: "cincoffset",
  csrrwi: "csrrw",
  csrrsi: "csrrs",
  csrrci: "csrrc",
};

const FIRST_HANDLERS = new Map(
  HANDLERS.map(({ template }, index) => [template.mnemonic, index] as const).reverse(),
);

const fits = (template: Template, { rd, rs1, immediate, csr }: Instruction) =>
  (template.rd === (Operand.Rd as number) || template.rd === rd) &&
  (template.rs1 === (Operand.Rs1 as number) || template.rs1 === rs1) &&
  (template.immediate === IMMEDIATE || template.immediate === immediate) &&
  template.csr === csr;

/** One more than the index of an instruction's handler, or 0 if it has none. */
export function handlerNumberOf(instruction: Instruction): number {
  const mnemonic = ALIASES[instruction.mnemonic] ?? instruction.mnemonic;
  let index = FIRST_HANDLERS.get(mnemonic) ?? HANDLERS.length;
  for (; HANDLERS[index]?.template.mnemonic === mnemonic; index++) {
    if (fits(HANDLERS[index]!.template, instruction)) return index + 1;
  }
  return 0;
}

/** Turns RV64 instructions on 32-bit values and 8-byte pointers into CHERIoT's. */

const words = (text: string) => text.split(" ");

const UNCHANGED = new Set([
  ...words("lb lbu lh lhu lw sb sh sw li lui sub mul div divu rem remu neg not nop zext.b"),
  ...words(
    "and andi or ori xor xori sll srl sra slli srli srai slt slti sltu sltiu seqz snez sgtz",
  ),
  ...words("beq bne blt bge bltu bgeu beqz bnez bltz bgez blez bgtz j jr jalr ret unimp ebreak"),
]);
const WORD_FORM = /^(addi?|sub|neg|mul|divu?|remu?|s(?:ll|rl|ra)i?)w$/;
const RENAMED: Readonly<Record<string, string>> = {
  ld: "clc",
  sd: "csc",
  lwu: "lw",
  mv: "cmove",
  addi: "cincoffsetimm",
  "sext.w": "mv",
};
const READS_ONLY = /^(s[bhwd]$|b|j)/;
const TESTS_ZERO_OR_SIGN = /^[bs](eq|ne|lt|ge)z$/;
const WORD_BITS = 32;

/** Follows a straight run of instructions, since RV64 builds constants and extends in several. */
export class InstructionRewriter {
  private readonly constants = new Map<string, bigint>();
  /** Registers that hold the upper half of a 64-bit value, between two shifts. */
  private readonly upperHalves = new Set<string>();

  /** Call where control may arrive from elsewhere. */
  forget(): void {
    this.constants.clear();
    this.upperHalves.clear();
  }

  rewrite(mnemonic: string, operands: string[]): string {
    if (READS_ONLY.test(mnemonic)) return this.translate(mnemonic, operands, operands);
    const [destination = "", ...sources] = operands;
    const constant = this.evaluate(mnemonic, sources);
    const isShift = /^s(ll|rl|ra)i$/.test(mnemonic);
    const makesUpperHalf =
      constant === undefined && mnemonic === "slli" && Number(sources[1]) >= WORD_BITS;
    let text: string;
    if (constant !== undefined) text = `li ${destination}, ${BigInt.asIntN(WORD_BITS, constant)}`;
    else if (isShift) text = this.shift(mnemonic, operands);
    else if (mnemonic === "mulhu") text = this.multiplyUpperHalves(operands);
    else text = this.translate(mnemonic, operands, sources);

    if (constant === undefined) this.constants.delete(destination);
    else this.constants.set(destination, constant);
    if (makesUpperHalf) this.upperHalves.add(destination);
    else this.upperHalves.delete(destination);
    return text;
  }

  private evaluate(mnemonic: string, [first = "", second = ""]: string[]): bigint | undefined {
    if (mnemonic === "li") return BigInt(first);
    if (mnemonic === "lui") return BigInt.asIntN(WORD_BITS, BigInt(first) << 12n);
    const value = this.constants.get(first);
    if (value === undefined) return undefined;
    if (mnemonic === "addi") return value + BigInt(second);
    if (mnemonic === "slli") return value << BigInt(second);
    if (mnemonic === "srli") return BigInt.asUintN(64, value) >> BigInt(second);
    return undefined;
  }

  private shift(mnemonic: string, operands: string[]): string {
    const [destination, source = "", count] = operands;
    const excess = Number(count) - WORD_BITS;
    const isUpperHalf = this.upperHalves.has(source);
    const by = (name: string, bits: number) => `${name} ${destination}, ${source}, ${bits}`;
    if (mnemonic !== "slli" && isUpperHalf)
      return excess < 0 ? by("slli", -excess) : by(mnemonic, excess);
    if (excess < 0) return this.translate(mnemonic, operands, [source]);
    if (mnemonic === "slli" && !isUpperHalf) return by("slli", excess);
    // The sign of a sign-extended word.
    if (Number(count) === 63) return by(mnemonic, WORD_BITS - 1);
    throw refusal(mnemonic, operands);
  }

  /** An unsigned index is scaled as `(index << 32) * (size << 32) >> 64`. */
  private multiplyUpperHalves(operands: string[]): string {
    const [destination, index = "", scale = ""] = operands;
    const size = this.constants.get(scale);
    if (!size || !this.upperHalves.has(index)) throw refusal("mulhu", operands);
    return `li tp, ${size >> BigInt(WORD_BITS)}; mul ${destination}, ${index}, tp`;
  }

  private translate(mnemonic: string, operands: string[], sources: string[]): string {
    const readsUpperHalf = sources.some((source) => this.upperHalves.has(source));
    if (readsUpperHalf && !TESTS_ZERO_OR_SIGN.test(mnemonic)) throw refusal(mnemonic, operands);
    // Pointer arithmetic is explicit by now, except for a constant offset too large for `addi`.
    const add =
      operands[1] === "sp" || this.constants.has(operands[2] ?? "") ? "cincoffset" : "add";
    const name = mnemonic === "add" ? add : (RENAMED[mnemonic] ?? WORD_FORM.exec(mnemonic)?.[1]);
    if (operands[0] === "sp" && mnemonic === "sub") throw refusal(mnemonic, operands);
    if (!name && !UNCHANGED.has(mnemonic)) throw refusal(mnemonic, operands);
    return `${name ?? mnemonic} ${operands.join(", ")}`;
  }
}

const refusal = (mnemonic: string, operands: string[]) =>
  new Error(`"${mnemonic} ${operands.join(", ")}" has no CHERIoT form; simplify the expression.`);

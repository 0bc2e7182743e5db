/** Edits LLVM IR to say what is lost in assembly: which values are pointers, and to what. */

const LOCAL = /^\s+(%[\w.]+) = alloca (.+), align \d+/;
const ELEMENT =
  /^\s+(%[\w.]+) = getelementptr (?:inbounds |nuw )*(.+?), ptr (.+?)((?:, i\d+ [%\w.-]+)+)(, !.*)?$/;
const BLOCK_OPERATION = /call void @llvm\.(memcpy|memset)[\w.]*\((.*), i1 \w+\)/;
const WIDE_ACCESS = /^\s+(?:%\S+ = load|store) (?:volatile )?(?:i64|\[2 x i64\]|double|float)/;
/** Where an instruction names a local's address without letting it escape. */
const KEEPS_ADDRESS = /^\s+(?:#dbg_|%\S+ = (?:load|phi) |call void @llvm\.lifetime)/;
const BLOCK_FUNCTIONS: Readonly<Record<string, string>> = {
  memcpy: "_Z6memcpyPvPKvj",
  memset: "_Z6memsetPvij",
};

const locationOf = (line: string) => /, !dbg !\d+/.exec(line)?.[0] ?? "";
const operation = (mnemonic: string, pointer: string, operand: string) =>
  `call ptr asm "${mnemonic} $0, $1, $2", "=r,r,r"(ptr ${pointer}, ptr ${operand})`;

export function addCapabilities(ir: string): string {
  const declarations = Object.values(BLOCK_FUNCTIONS)
    .filter((name) => !ir.includes(`@${name}(`))
    .map((name) => `declare ptr @${name}(ptr, ptr, i32)\n`);
  return (
    ir
      .replace(/^define [^]*?^}/gm, rewriteFunction)
      // Division stays division, where it would become a 64-bit multiplication.
      .replace(/^(attributes #\d+ = \{.*) optnone/gm, "$1 minsize") + declarations.join("")
  );
}

function rewriteFunction(body: string): string {
  const lines = body.split("\n");
  const wide = lines.find((line) => WIDE_ACCESS.test(line));
  if (wide)
    throw new Error(`No 64-bit values, floats or structures by value:\n${lines[0]}\n${wide}`);
  return boundLocals(lines).flatMap(offsetByCapability).map(callLibrary).join("\n");
}

/** Narrows the stack pointer to a local wherever its address is taken, as CHERI compilers do. */
function boundLocals(lines: string[]): string[] {
  const types = new Map<string, string>();
  let count = 0;
  return lines.flatMap((line) => {
    const [, local, type] = LOCAL.exec(line) ?? [];
    if (local && type) types.set(local, type);
    if (KEEPS_ADDRESS.test(line)) return [line];
    const before: string[] = [];
    const after = line.replace(/%[\w.]+/g, (name, offset: number) => {
      const isDestination =
        /^\s+store /.test(line) && line.startsWith(", align", offset + name.length);
      if (!types.has(name) || name === local || isDestination) return name;
      const size = `getelementptr (${types.get(name)}, ptr null, i32 1)`;
      before.push(
        `  %bounded.${++count} = ${operation("csetbounds", name, size)}${locationOf(line)}`,
      );
      return `%bounded.${count}`;
    });
    return [...before, after];
  });
}

/** An `add` may swap its operands, but only one of them is the capability. */
function offsetByCapability(line: string): string[] {
  const [, result, type, base, indices] = ELEMENT.exec(line) ?? [];
  if (!result || !base || !indices?.includes("%")) return [line];
  const offset = `%offset.${result.slice(1)}`;
  return [
    `  ${offset} = getelementptr ${type}, ptr null${indices}${locationOf(line)}`,
    `  ${result} = ${operation("cincoffset", base, offset)}${locationOf(line)}`,
  ];
}

/** Inline copies would move 64-bit constants, which no register here can hold. */
const callLibrary = (line: string) =>
  line.replace(
    BLOCK_OPERATION,
    (_, name: string, operands: string) => `call void @${BLOCK_FUNCTIONS[name]}(${operands})`,
  );

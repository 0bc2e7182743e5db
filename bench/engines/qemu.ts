import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { configure, quickest } from "./workloads";

const QEMU = "qemu-system-riscv32";
const CLANG = `clang${process.env.LLVM_SUFFIX ?? "-22"}`;
/** QEMU slows stores to a page that holds code, so the data starts on its own. */
const SCRIPT = `SECTIONS { . = 0x80000000; .text : { *(.start) *(.text*) } . = ALIGN(4096);
  .data : { *(.data* .sdata* .rodata*) } .bss : { *(.bss* .sbss*) } }`;

/** Builds the workloads for plain RV32, unoptimised like the fixture. Undefined without the tools. */
export function buildForQemu(folder: string): string | undefined {
  if ([QEMU, CLANG].some((tool) => spawnSync(tool, ["--version"]).error)) return undefined;
  const [script, image] = ["qemu.ld", "qemu.elf"].map((name) => path.join(folder, name));
  writeFileSync(script, SCRIPT);
  const { status, stderr } = spawnSync(CLANG, [
    ...["--target=riscv32", "-march=rv32imc", "-O0", "-fomit-frame-pointer", "-ffreestanding"],
    ...[
      "-nostdlib",
      "-fuse-ld=lld",
      "-T",
      script,
      "-o",
      image,
      path.join(__dirname, "qemu-main.c"),
    ],
  ]);
  if (status !== 0) throw new Error(`The workloads do not build for QEMU:\n${stderr}`);
  return image;
}

/** The seconds that the rounds take, with QEMU's start-up taken off, and the checksum. */
export function runOnQemu(image: string, workload: number, rounds: number) {
  const [idle, busy] = [0, rounds].map((count) =>
    quickest(3, QEMU, [
      ...["-machine", "virt", "-bios", "none", "-nodefaults", "-display", "none", "-nic", "none"],
      ...["-kernel", configure(image, path.dirname(image), workload, count)],
    ]),
  );
  return { status: busy.status, seconds: busy.seconds - idle.seconds };
}

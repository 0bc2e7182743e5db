import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { run } from "./tools";

/** Compressed instructions, the CHERI ABI and capability mode. */
const CHERIOT_FLAGS = 0x3_0001;
const Header = { programHeaders: 28, flags: 36, programHeaderCount: 44 };
const Segment = { offset: 4, address: 8, fileSize: 16, size: 32 };
const FIXUP_SIZE = 12;
/** `auipcc` and `auicgp` shift by 11. */
const UPPER_UNIT = 2 ** 11;

const linkedModules = new Map<string, Buffer>();

/** Joins a module's objects into `NAME.o`, in which only its exports stay visible. */
export function linkModule(folder: string, name: string, objects: Buffer[]): string {
  const output = path.join(folder, `${name}.o`);
  const key = objects
    .reduce((hash, object) => hash.update(object), createHash("sha256"))
    .digest("hex");
  const known = linkedModules.get(key);
  if (known) {
    writeFileSync(output, known);
    return output;
  }
  const parts = objects.map((object, index) => {
    const file = path.join(folder, `${name}.${index}`);
    writeFileSync(file, object);
    return file;
  });
  run("ld.lld", ["-r", ...parts, "-o", output]);
  const visible = ["__export*", "__library_export*", "loader_entry_point"];
  run("llvm-objcopy", ["--wildcard", ...visible.map((pattern) => `-G${pattern}`), output]);
  linkedModules.set(key, readFileSync(output));
  return output;
}

export function linkImage(folder: string, script: string, objects: string[], output: string): void {
  const [scriptFile, linked, fixups] = ["script", "linked", "fixups"].map((name) =>
    path.join(folder, name),
  ) as [string, string, string];
  writeFileSync(scriptFile, script);
  run("ld.lld", ["--nmagic", "--no-relax", "-T", scriptFile, ...objects, "-o", linked]);
  run("llvm-objcopy", [`--dump-section=.fixups=${fixups}`, linked]);
  const helpers = ["__cgp_*", ".L*", "$[dx]*"].map((pattern) => `-N${pattern}`);
  run("llvm-objcopy", ["--remove-section=.fixups", "--wildcard", ...helpers, linked]);
  const image = readFileSync(linked);
  applyFixups(image, readFileSync(fixups));
  image.writeUInt32LE(CHERIOT_FLAGS, Header.flags);
  writeFileSync(output, image);
}

/** Stock lld lacks CHERIoT's relocations, so cheriot.s lists the instruction pairs to fill in. */
function applyFixups(image: Buffer, fixups: Buffer): void {
  const merge = (offset: number, bits: number) =>
    image.writeInt32LE(image.readInt32LE(offset) | bits, offset);
  for (let at = 0; at < fixups.length; at += FIXUP_SIZE) {
    const site = fileOffset(image, fixups.readUInt32LE(at));
    const distance = fixups.readUInt32LE(at + 4) - fixups.readUInt32LE(at + 8);
    // Both parts take the same sign, so that the address between them stays in bounds.
    merge(site, Math.trunc(distance / UPPER_UNIT) << 12);
    merge(site + 4, (distance % UPPER_UNIT) << 20);
  }
}

function fileOffset(image: Buffer, address: number): number {
  for (let index = 0; index < image.readUInt16LE(Header.programHeaderCount); index++) {
    const field = (offset: number) =>
      image.readUInt32LE(image.readUInt32LE(Header.programHeaders) + index * Segment.size + offset);
    const within = address - field(Segment.address);
    if (within >= 0 && within < field(Segment.fileSize)) return field(Segment.offset) + within;
  }
  throw new Error(`No segment holds address ${address}.`);
}

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

/** A folder for one suite, with a space and another script in its name. Call it inside `describe`. */
export function scratch() {
  let folder = "";
  before(() => void (folder = mkdtempSync(path.join(tmpdir(), "cheriot платы "))));
  after(() => rmSync(folder, { recursive: true }));
  return {
    path: (name = "") => path.join(folder, name),
    write(name: string, content: string | Uint8Array): string {
      const file = path.join(folder, name);
      mkdirSync(path.dirname(file), { recursive: true });
      writeFileSync(file, content);
      return file;
    },
  };
}

export const SONATA_FAMILY = 0x6ce29e60;

/** A file as the UF2 specification lays it out, with 256 bytes in each block. */
export function toUf2(bytes: Uint8Array, address: number, family?: number): Buffer {
  const count = Math.ceil(bytes.length / 256);
  const blocks = Array.from({ length: count }, (_, index) => {
    const block = Buffer.alloc(512);
    const flags = family === undefined ? 0 : 0x2000;
    const header = [0x0a324655, 0x9e5d5157, flags, address + 256 * index, 256, index, count];
    [...header, family ?? 0].forEach((word, at) => block.writeUInt32LE(word, 4 * at));
    block.set(bytes.subarray(256 * index, 256 * index + 256), 32);
    block.writeUInt32LE(0x0ab16f30, 508);
    return block;
  });
  return Buffer.concat(blocks);
}

/** A line for each little-endian word, as `hexdump` writes them. */
export function toVhx(bytes: Uint8Array, size = 4): string {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / size) * size);
  const word = (index: number) => padded.subarray(index * size, (index + 1) * size).reverse();
  return Array.from(
    { length: padded.length / size },
    (_, i) => `${word(i).toString("hex")}\n`,
  ).join("");
}

/** What `objcopy -O binary` makes of an image. */
export function toBinary({
  segments,
}: {
  segments: readonly { start: number; bytes: Uint8Array }[];
}) {
  const start = Math.min(...segments.map(({ start }) => start));
  const binary = Buffer.alloc(Math.max(...segments.map((s) => s.start + s.bytes.length)) - start);
  for (const segment of segments) binary.set(segment.bytes, segment.start - start);
  return binary;
}

// Debug information written by hand, for what the unoptimised fixtures never have.
import { Attribute, Form, Tag } from "../../adapter/symbols/dwarf/constants";
import { SymbolTable } from "../../adapter/symbols/elf/symbol-table";
import { Symbols } from "../../adapter/symbols/symbols";

export const CODE = 0x1000;

export const u16 = (value: number) => [value & 0xff, (value >> 8) & 0xff];
export const u32 = (value: number) => [...u16(value), ...u16(value >>> 16)];
export const text = (value: string) => [...Buffer.from(value), 0];
export const uleb = (value: number) =>
  value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...uleb(value >>> 7)];
export const withLength = (bytes: number[]) => [...u32(bytes.length), ...bytes];

/** A string, a number, an expression's bytes, another entry, or a form with its bytes. */
type Field = string | number | number[] | Die | { form: number; bytes: number[] };

export interface Die {
  tag: number;
  fields: Partial<Record<keyof typeof Attribute, Field>>;
  children: Die[];
}

export const die = (tag: keyof typeof Tag, fields: Die["fields"], ...children: Die[]): Die => ({
  tag: Tag[tag],
  fields,
  children,
});
export const address = (value: number) => ({ form: Form.addr, bytes: u32(value) });
export const offset = (value: number) => ({ form: Form.secOffset, bytes: u32(value) });

/** `.debug_info` and `.debug_abbrev` for one unit that covers 256 bytes at `CODE`. */
export function unit(version: 4 | 5, children: Die[], fields: Die["fields"] = {}) {
  const root = { tag: 0x11, fields: { lowPc: address(CODE), highPc: 0x100, ...fields }, children };
  const offsets = new Map<Die, number>();
  // The first pass only finds the offsets that references need.
  encode(version, root, offsets);
  return encode(version, root, offsets);
}

function encode(version: number, root: Die, offsets: Map<Die, number>) {
  const info = version === 5 ? [...u16(5), 1, 4, ...u32(0)] : [...u16(4), ...u32(0), 4];
  const abbrev = [];
  let code = 0;
  const write = (entry: Die) => {
    offsets.set(entry, info.length + 4);
    info.push(...uleb(++code));
    abbrev.push(...uleb(code), ...uleb(entry.tag), 1);
    for (const [name, field] of Object.entries(entry.fields)) {
      const { form, bytes } = formOf(field, offsets);
      abbrev.push(...uleb(Attribute[name]), form);
      info.push(...bytes);
    }
    abbrev.push(0, 0);
    entry.children.forEach(write);
    info.push(0);
  };
  write(root);
  return { info: withLength(info), abbrev: [...abbrev, 0] };
}

function formOf(field: Field, offsets: Map<Die, number>) {
  if (typeof field === "string") return { form: Form.string, bytes: text(field) };
  if (typeof field === "number") return { form: Form.udata, bytes: uleb(field) };
  if (Array.isArray(field)) return { form: Form.exprloc, bytes: [...uleb(field.length), ...field] };
  return "form" in field ? field : { form: Form.ref4, bytes: u32(offsets.get(field) ?? 0) };
}

/** Symbols over these `.debug_*` sections, and the warnings that they have given. */
export function symbolsOf(
  sections: Record<string, number[] | Uint8Array>,
  compressed: string[] = [],
) {
  const elf = {
    name: "test.elf",
    segments: [{ start: CODE, end: 2 ** 32 - 2 }],
    symbols: new SymbolTable([]),
    read: () => new Uint8Array(),
    section(fullName: string) {
      const name = fullName.replace(".debug_", "");
      return (
        sections[name] && {
          bytes: Buffer.from(sections[name]),
          compressed: compressed.includes(name),
        }
      );
    },
  };
  const symbols = new Symbols(elf as never);
  const warnings: string[] = [];
  symbols.onWarning((warning) => warnings.push(warning));
  return { symbols, warnings };
}

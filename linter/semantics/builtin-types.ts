import {
  ADDRESS,
  BOOL,
  CAPABILITY_SIZE,
  integer,
  PTRDIFF,
  SIZE,
  type Type,
  VOID,
  pointerTo,
} from "./types";

const capabilityInteger = (name: string) =>
  integer(name, CAPABILITY_SIZE, !name.includes("uint"), "capability");

const fixedWidth = [8, 16, 32, 64].flatMap((bits) =>
  ["", "_least", "_fast"].flatMap((flavour) => [
    integer(`int${flavour}${bits}_t`, bits / 8, true),
    integer(`uint${flavour}${bits}_t`, bits / 8, false),
  ]),
);

const TYPES: Type[] = [
  VOID,
  BOOL,
  SIZE,
  PTRDIFF,
  ADDRESS,
  ...fixedWidth,
  ...["intptr_t", "uintptr_t", "__intcap_t", "__uintcap_t", "intcap_t", "uintcap_t"].map(
    capabilityInteger,
  ),
  { ...BOOL, name: "_Bool" },
  { ...ADDRESS, name: "vaddr_t" },
  { ...PTRDIFF, name: "ssize_t" },
  { ...pointerTo(VOID), name: "nullptr_t" },
  integer("intmax_t", 8, true),
  integer("uintmax_t", 8, false),
  integer("char8_t", 1, false),
  integer("char16_t", 2, false),
  integer("char32_t", 4, false),
  integer("wchar_t", 2, false),
  { kind: "float", name: "float", size: 4 },
  { kind: "float", name: "double", size: 8 },
];

const BY_NAME = new Map(TYPES.map((type) => [type.name, type]));
const KEYWORDS = new Set(["signed", "unsigned", "char", "short", "int", "long", "__intcap"]);

/** A type as CHERIoT's ABI has it, whatever a header for another target may say. */
export function builtinType(spelling: string): Type | undefined {
  const named = BY_NAME.get(spelling);
  if (named || !(KEYWORDS.has(spelling) || spelling.includes(" "))) return named;
  const type = keywordType(spelling);
  if (type) BY_NAME.set(spelling, type);
  return type;
}

function keywordType(spelling: string): Type | undefined {
  const words = spelling.split(" ");
  if (!words.every((word) => KEYWORDS.has(word))) return undefined;
  const count = (keyword: string) => words.filter((word) => word === keyword).length;
  if (count("__intcap"))
    return integer(spelling, CAPABILITY_SIZE, !count("unsigned"), "capability");
  if (count("char")) return integer(spelling, 1, count("signed") > 0);
  const size = count("short") ? 2 : count("long") > 1 ? 8 : 4;
  return integer(spelling, size, !count("unsigned"));
}

import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { Form } from "../../adapter/symbols/dwarf/constants";
import { MAX_NESTING } from "../../adapter/symbols/dwarf/unit";
import { MAX_TYPE_DEPTH } from "../../adapter/symbols/type-reader";
import { memberNamed, sizeOf, typeName } from "../../adapter/symbols/types";
import {
  address,
  CODE,
  die,
  offset,
  symbolsOf,
  text,
  u16,
  u32,
  unit,
  withLength,
} from "./dwarf-builder";

const int = die("base", { name: "int", encoding: 5, byteSize: 4 });
const body = (...children) =>
  die(
    "function",
    { name: "f", lowPc: address(CODE), highPc: 0x100, frameBase: [0x52] },
    ...children,
  );
const frame = {
  cfa: 0x9000,
  register: (index) => 0x100 * index,
  read: (_, size) => Buffer.alloc(size, 1),
};

describe("DWARF line tables", () => {
  // prettier-ignore
  const header = [
    1, 1, 1, // Instruction length, operations per instruction, rows are statements.
    0xfb, 14, 13, // Line base -5, line range 14, first special opcode 13.
    0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1, // Operand counts.
    ...text("..\\lib"), 0, // Directories.
    ...text("a.c"), 1, 0, 0, 0, // Files.
  ];
  // prettier-ignore
  const sequenceAt = (start) => [
    0, 5, 2, ...u32(start), // set_address
    3, 9, 1, // advance_line 9, copy: line 10
    10, 13 + 5 + 1 + 14 * 4, // prologue_end; special: 4 bytes and 1 line on
    6, 9, ...u16(6), 3, 0x75, 1, // negate_stmt, fixed_advance_pc 6, advance_line -11, copy
    2, 2, 0, 1, 1, // advance_pc 2, end_sequence
  ];
  const line = withLength([
    ...u16(4),
    ...withLength(header),
    ...sequenceAt(0),
    ...sequenceAt(CODE),
  ]);
  const info = unit(4, [], { lineTable: offset(0), compilationDirectory: "C:\\work\\app" });

  it("runs the program, leaves out discarded code, and resolves a Windows path", () => {
    const { symbols } = symbolsOf({ ...info, line });
    assert.deepEqual(symbols.sourceFiles, ["C:/work/lib/a.c"]);
    const rows = symbols.rowsOfFile("C:/work/lib/a.c");
    assert.deepEqual(
      rows.map((row) => [
        row.start - CODE,
        row.end - CODE,
        row.line,
        row.isStatement,
        row.prologueEnd,
      ]),
      [
        [0, 4, 10, true, false],
        [4, 10, 11, true, true],
        [10, 12, 0, false, false],
      ],
    );
    assert.equal(symbols.lineAt(CODE + 9).line, 11);
    assert.equal(symbols.lineAt(CODE + 12), undefined);
  });

  it("reads a section that is compressed with zlib", () => {
    const packed = [...u32(1), ...u32(line.length), ...u32(1), ...deflateSync(Buffer.from(line))];
    assert.equal(symbolsOf({ ...info, line: packed }, ["line"]).symbols.lineAt(CODE).line, 10);
  });
});

describe("DWARF locations", () => {
  const locate = (location, sections = {}, version: 4 | 5 = 4, fields = {}) => {
    const { symbols } = symbolsOf({
      ...unit(version, [int, body(die("variable", { name: "v", type: int, location }))], fields),
      ...sections,
    });
    return (at = 0) =>
      JSON.stringify(
        symbols
          .functionAt(CODE)
          .variablesAt(CODE + at)[0]
          .locate(CODE + at, frame),
        (_, value) => (typeof value === "bigint" ? Number(value) : value),
      );
  };
  const computed = (value) => `[{"kind":"computed","value":${value}}]`;
  const MISSING = '[{"kind":"missing"}]';
  const inRegister = (register) => `[{"kind":"register","register":${register}}]`;

  const CASES = {
    "fbreg -8": [[0x91, 0x78], '[{"kind":"memory","address":504}]'],
    "call_frame_cfa, plus_uconst 4": [[0x9c, 0x23, 4], '[{"kind":"memory","address":36868}]'],
    "a signed division": [[0x09, 0xf9, 0x32, 0x1b, 0x1f, 0x9f], computed(3)],
    "a logical shift of a negative number": [[0x09, 0xff, 0x4c, 0x25, 0x9f], computed(15)],
    "rot, then minus": [[0x31, 0x32, 0x35, 0x17, 0x13, 0x1c, 0x9f], computed(4)],
    "deref_size 2": [[0x78, 0, 0x94, 2, 0x9f], computed(0x101)],
    "a branch that is taken": [[0x37, 0x31, 0x28, ...u16(1), 0x1f, 0x9f], computed(7)],
    "a division by zero": [[0x31, 0x30, 0x1b, 0x9f], MISSING],
    "an entry value": [[0xa3, 1, 0x5a, 0x9f], MISSING],
    "an endless loop": [[0x2f, ...u16(-3)], MISSING],
    "pieces, one of them empty": [
      [0x93, 2, 0x5b, 0x93, 2],
      '[{"kind":"missing","size":2},{"kind":"register","register":11,"size":2}]',
    ],
  };
  for (const [name, [expression, expected]] of Object.entries(CASES)) {
    it(`evaluates ${name}`, () => assert.equal(locate(expression)(), expected));
  }

  it("follows a DWARF 4 list across a change of base", () => {
    // prettier-ignore
    const loc = [
      ...u32(0), ...u32(4), ...u16(1), 0x5a, // [0, 4): reg10
      ...u32(-1), ...u32(CODE + 0x10), // A new base.
      ...u32(0), ...u32(4), ...u16(1), 0x58, // [0x10, 0x14): reg8
      ...u32(0), ...u32(0),
    ];
    assert.deepEqual([3, 4, 0x10].map(locate(offset(0), { loc })), [
      inRegister(10),
      MISSING,
      inRegister(8),
    ]);
  });

  it("follows a DWARF 5 list through its index and the address table", () => {
    // prettier-ignore
    const loclists = [
      ...u32(4), // The offset of list 0.
      4, 0, 4, 1, 0x5a, // offset_pair [0, 4): reg10
      3, 0, 4, 1, 0x58, // startx_length [0x10, 0x14): reg8
      5, 1, 0x59, // default_location: reg9
      0,
    ];
    const bases = { locationListsBase: offset(0), addressBase: offset(0) };
    const at = locate(
      { form: Form.loclistx, bytes: [0] },
      { loclists, addr: u32(CODE + 0x10) },
      5,
      bases,
    );
    assert.deepEqual([3, 4, 0x10].map(at), [inRegister(10), inRegister(9), inRegister(8)]);
  });
});

describe("DWARF call frames", () => {
  const common = withLength([...u32(-1), 4, 0, 4, 0, 1, 0x7c, 1, 0x0c, 2, 0]);
  // prettier-ignore
  const entry = withLength([
    ...u32(0), ...u32(CODE), ...u32(0x20),
    0x42, 0x0e, 32, 0x81, 2, // +2: def_cfa_offset 32; ra at -8
    0x48, 0x0a, 0xc1, 0x0e, 0, // +10: remember_state; restore ra; def_cfa_offset 0
    0x42, 0x0b, // +12: restore_state
  ]);

  it("gives the row for each address, through remembered states", () => {
    const { symbols } = symbolsOf({ frame: [...common, ...entry] });
    const at = (pc) => symbols.unwindRulesAt(CODE + pc);
    assert.deepEqual(
      [0, 2, 10, 12].map((pc) => [at(pc).cfa.offset, at(pc).registers.get(1)?.offset]),
      [
        [0, undefined],
        [32, -8],
        [0, undefined],
        [32, -8],
      ],
    );
    assert.equal(at(0x20), undefined);
  });
});

describe("DWARF types", () => {
  it("places bit fields alike from the old attribute and the new", () => {
    const old = die("member", {
      name: "old",
      type: int,
      byteSize: 4,
      bitSize: 5,
      bitOffset: 16,
      memberLocation: 4,
    });
    const current = die("member", { name: "current", type: int, bitSize: 5, dataBitOffset: 43 });
    const type = symbolsOf(
      unit(4, [int, die("structure", { name: "S", byteSize: 8 }, old, current)]),
    ).symbols.typeNamed("S");
    for (const name of ["old", "current"]) {
      const { offset, bits } = memberNamed(type, name);
      assert.deepEqual({ offset, bits }, { offset: 5, bits: { offset: 3, size: 5 } });
    }
  });

  it("completes a declaration from the definition", () => {
    const declared = die("structure", { name: "S", declaration: 1 });
    const entries = [
      declared,
      die("typedef", { name: "T", type: declared }),
      die("structure", { name: "S", byteSize: 24 }),
    ];
    assert.equal(sizeOf(symbolsOf(unit(4, entries)).symbols.typeNamed("T")), 24);
  });

  it("cuts a typedef that names itself", () => {
    const loop = die("typedef", { name: "T" });
    loop.fields.type = loop;
    assert.equal(sizeOf(symbolsOf(unit(4, [loop])).symbols.typeNamed("T")), undefined);
  });

  it("cuts a type that is too deep, in whatever order it is read", () => {
    const chain = [int];
    for (let depth = 0; depth < 4 * MAX_TYPE_DEPTH; depth++)
      chain.push(die("typedef", { name: `T${depth}`, type: chain.at(-1) }));
    const { symbols } = symbolsOf(unit(4, chain));
    const sizes = chain
      .slice(1)
      .map(({ fields }) => sizeOf(symbols.typeNamed(fields.name as string)));
    assert.equal(sizes[MAX_TYPE_DEPTH - 2], 4);
    assert.equal(sizes.at(-1), undefined);
    assert.equal(typeName(symbols.typeNamed("T0")), "T0");
  });
});

describe("damaged debug information", () => {
  it("costs only what depends on it, with one warning", () => {
    const { symbols, warnings } = symbolsOf({
      ...unit(4, [body()], { lineTable: offset(0) }),
      line: [1, 2],
      frame: [9],
    });
    assert.equal(symbols.lineAt(CODE), undefined);
    assert.equal(symbols.unwindRulesAt(CODE), undefined);
    assert.equal(symbols.functionAt(CODE).name, "f");
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /^test\.elf .*\.debug_line.*build it again/);
  });

  it("reads on after a unit of an unknown version", () => {
    const { info, abbrev } = unit(4, [body()]);
    const { symbols, warnings } = symbolsOf({
      info: [...withLength([...u16(9), 0]), ...info],
      abbrev,
    });
    assert.equal(symbols.functionAt(CODE).name, "f");
    assert.match(warnings[0], /version 9 is not supported/);
  });

  it("says when there is none", () =>
    assert.match(symbolsOf({}).warnings[0], /has no debug information/));

  it("refuses a compressed section that claims four gigabytes, or is not zlib", () => {
    const warningOf = (type, size) =>
      symbolsOf({ info: [...u32(type), ...u32(size), ...u32(1)] }, ["info"]).warnings[0];
    assert.match(warningOf(1, -1), /more than 64 MiB/);
    assert.match(warningOf(2, 100), /not zlib.*--decompress-debug-sections/);
  });

  it("stops at entries that nest too deeply", () => {
    let nest = die("block", {});
    for (let depth = 0; depth < MAX_NESTING; depth++) nest = die("block", {}, nest);
    const { symbols, warnings } = symbolsOf(unit(4, [body(nest)]));
    assert.deepEqual(symbols.functionAt(CODE).variablesAt(CODE), []);
    assert.match(warnings[0], /nest too deeply/);
  });

  it("stops decoding when thousands of entries share one long list", () => {
    const ranges = [
      ...Array.from({ length: 2000 }, (_, index) => [...u32(index + 1), ...u32(index + 2)]).flat(),
      ...u32(0),
      ...u32(0),
    ];
    const functions = Array.from({ length: 2000 }, () =>
      die("function", { name: "f", ranges: offset(0) }),
    );
    const { symbols, warnings } = symbolsOf({ ...unit(4, functions), ranges });
    assert.ok(symbols.functionsNamed("f").length < 30);
    assert.match(warnings[0], /records overlap/);
  });
});

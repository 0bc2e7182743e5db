// Variables as an optimising compiler describes them.
import assert from "node:assert/strict";
import { Expression } from "../../adapter/debugger/expressions/expression";
import { holderOfRegister } from "../../adapter/debugger/values/holders";
import {
  formatCapability,
  fromInteger,
  MEMORY_ROOT,
  Register,
  setAddress,
  setBounds,
} from "../../emulator/capability";
import { address, CODE, die, symbolsOf, unit } from "../symbols/dwarf-builder";
import { fixture } from "../support/paths";
import { boot } from "./stopped";

const RAM = 0x80010000;
const BUFFER = setBounds(setAddress(MEMORY_ROOT, RAM), 32);
const SPILL = RAM + 0x100;

const reg = (number) => 0x50 + number;
const breg = (number, offset) => [0x70 + number, offset];
const piece = (size) => [0x93, size];
const STACK_VALUE = 0x9f;

const int = die("base", { name: "int", encoding: 5, byteSize: 4 });
const small = die("base", { name: "short", encoding: 5, byteSize: 2 });
const wide = die("base", { name: "long long", encoding: 5, byteSize: 8 });
const intcap = die("base", { name: "unsigned __intcap", encoding: 7, byteSize: 8 });
const pointer = die("pointer", { type: int });
const member = (name, type, memberLocation) => die("member", { name, type, memberLocation });
const span = die(
  "structure",
  { name: "Span", byteSize: 16 },
  member("data", pointer, 0),
  member("size", int, 8),
  member("spare", int, 12),
);
const counted = die("variable", {
  name: "__vla_expr0",
  type: int,
  artificial: 1,
  constantValue: 2,
});
const flexible = die("array", { type: int }, die("subrange", { count: counted }));
// The offset of a virtual base is in the virtual table: dup, deref, lit0, minus, deref, plus.
const root = die("structure", { name: "Root", byteSize: 4 }, member("id", int, 0));
const derived = die(
  "structure",
  { name: "Derived", byteSize: 16 },
  die("inheritance", { type: root, memberLocation: [0x12, 0x06, 0x30, 0x1c, 0x06, 0x22] }),
);
const variable = (name, type, location) => die("variable", { name, type, location });
const LOCALS = [
  variable("span", span, [reg(Register.a0), ...piece(8), 0x37, STACK_VALUE, ...piece(4)]),
  variable("pair", wide, [reg(Register.a1), ...piece(4), reg(Register.a2), ...piece(4)]),
  variable("narrow", small, [reg(Register.a3)]),
  variable("cursor", pointer, [...breg(Register.a0, 8), STACK_VALUE]),
  variable("onStack", pointer, [reg(Register.sp)]),
  variable("spilled", intcap, [reg(Register.s0)]),
  variable("clobbered", int, [reg(Register.t0)]),
  die("variable", { name: "gone", type: pointer }),
  counted,
  variable("row", flexible, breg(Register.a0, 0)),
  variable("object", derived, breg(Register.a0, 16)),
];

describe("optimised variables", () => {
  let debuggee, frame;
  const print = (text) => new Expression(text).print(debuggee, frame);
  const run = (text) => new Expression(text).evaluate(debuggee, frame, { onWrite() {} });

  beforeEach(() => {
    const { target } = boot(fixture("bare-metal"));
    const body = die("function", { name: "f", lowPc: address(CODE), highPc: 0x100 }, ...LOCALS);
    const { symbols } = symbolsOf(
      unit(4, [int, small, wide, intcap, pointer, span, flexible, root, derived, body]),
    );
    const live = {
      [Register.a0]: BUFFER,
      [Register.a1]: fromInteger(1),
      [Register.a2]: fromInteger(2),
      [Register.a3]: fromInteger(3),
      [Register.sp]: BUFFER,
    };
    const registers = [];
    for (const [name, value] of Object.entries(live)) {
      target.writeRegister(Number(name), value);
      registers[name] = { value, home: { register: Number(name) } };
    }
    target.writeCapability(SPILL, BUFFER);
    registers[Register.s0] = { value: BUFFER, home: { address: SPILL } };
    target.writeMemory(RAM, new Uint8Array(Uint32Array.of(12, 22, 33, 44, RAM, 0, 0, 77).buffer));
    debuggee = { target, symbols, rtos: undefined };
    frame = {
      kind: "code",
      name: "f",
      inlineDepth: 0,
      activation: { pc: CODE, lookupPc: CODE, registers },
    };
  });

  it("are put together from their pieces, and say which are gone", () => {
    assert.equal(print("span"), "{data = 0x80010000, size = 7, spare = <optimised out>}");
    assert.equal(print("span.data"), formatCapability(BUFFER));
    assert.equal(print("pair,x"), "0x200000001");
  });

  it("keep the capability that a pointer was computed from", () => {
    assert.equal(print("cursor"), formatCapability(setAddress(BUFFER, RAM + 8)));
    assert.equal(print("*cursor"), "33");
  });

  it("do not pass off the stack's bounds as a pointer's", () => {
    assert.equal(print("onStack"), "0x80010000 (address only)");
    assert.equal(print("*onStack"), "12");
    assert.throws(() => print("onStack.length"), /Only the address/);
  });

  it("treat uintptr_t as a capability, with its place where a callee saved it", () => {
    assert.deepEqual(new Expression("spilled").capability(debuggee, frame), {
      capability: BUFFER,
      place: { address: SPILL },
    });
  });

  it("are never guessed", () => {
    assert.deepEqual(["clobbered", "gone", "*gone", "sizeof(*gone)"].map(print), [
      "<optimised out>",
      "<optimised out>",
      "<optimised out>",
      "4",
    ]);
    assert.throws(() => print("clobbered + 1"), /"clobbered" is optimised out/);
  });

  it("find the length of a variable-length array, and a virtual base", () => {
    assert.equal(print("row"), "{12, 22}");
    assert.equal(print("object.id"), "77");
  });

  it("are written back to each of their registers", () => {
    run("pair = 0x500000004");
    run("narrow = -2");
    run("spilled = cursor");
    const { target } = debuggee;
    assert.deepEqual(
      [Register.a1, Register.a2, Register.a3].map((index) => target.readRegister(index)),
      [4, 5, -2].map(fromInteger),
    );
    assert.deepEqual(target.readCapability(SPILL), setAddress(BUFFER, RAM + 8));
    assert.throws(() => run("span.size = 1"), /cannot be changed/);
  });

  it("name the member that a register holds", () => {
    assert.deepEqual(holderOfRegister(debuggee, frame, Register.a0), {
      name: "span.data",
      relation: "is",
    });
  });
});

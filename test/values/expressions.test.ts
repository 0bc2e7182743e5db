import assert from "node:assert/strict";
import fc from "fast-check";
import { Expression } from "../../adapter/debugger/expressions/expression";
import { formatValue } from "../../adapter/debugger/values/format";
import { typeName } from "../../adapter/symbols/types";
import { UserError } from "../../support/errors";
import { seeded } from "../support/fuzz";
import { stopAt } from "./stopped";

describe("expressions", () => {
  let stopped: ReturnType<typeof stopAt>;
  before(() => (stopped = stopAt()));
  const evaluate = (text) => new Expression(text).evaluate(stopped.debuggee, stopped.frames[0]);
  const gives = (title: string, cases: Record<string, string>) =>
    it(title, () => {
      const results = Object.keys(cases).map((text) => [text, stopped.print(text)]);
      assert.deepEqual(Object.fromEntries(results), cases);
    });

  gives("follow C's precedence", {
    "1 + 2 * 3 - 4 / 2": "5",
    "1 << 2 + 1": "8",
    "6 & 3 == 3": "0",
    "1 | 2 ^ 3 & 4": "3",
    "10 - 3 - 2": "5",
    "0 ? 1 : 0 ? 2 : 3": "3",
    "!0 + ~0": "0",
    "1 < 2 == 2 > 1": "true",
  });

  gives("convert and wrap as C does", {
    "-7 / 2": "-3",
    "1 ? -1 : 0u": "4294967295",
    "-7 % 2": "-1",
    "-1 < 1u": "false",
    "-1 < 1ll": "true",
    "0xffffffff + 1": "0",
    "4294967295 + 1": "4294967296",
    "-8 >> 1": "-4",
    "octet + octet": "400",
    "(uint8_t)300": "44",
    "(short)0x8000": "-32768",
    "(bool)256": "true",
    "packet.version - 6": "-1",
    "big - 1": "-9000000000000000002",
    "huge >> 60": "15",
    "7 / 2.0": "3.5",
    "(int)-2.9": "-2",
    "single == 0.1f": "true",
    "single == 0.1": "false",
    "1e3": "1000",
    "0b101 + 010 + 1'000": "1013",
    "'\\n' + 0": "10",
  });

  gives("do not look at what they need not", {
    "nothing && *nothing": "false",
    "1 || 1 / 0": "true",
    "nothing ? *nothing : 9": "9",
    "sizeof *nothing": "4",
  });

  gives("reach members, elements and targets", {
    "first.next->next->value": "1",
    "matrix[1][2]": "6",
    "**matrix": "1",
    "*(numbers + 2)": "30",
    "&numbers[3] - numbers": "3",
    "corner.y": "8",
    "shape.size": "9",
    "packet.bytes[2]": "3",
    "*numbers@3": "{10, 20, 30}",
    "message->data": "{20, 30, 40}",
    "numbers[4] == numbers[4]": "true",
    "*&total": "1",
  });

  gives("see through the library's wrappers", {
    "wrapped->x": "6",
    "owner->value": "1",
    "list[1]": "20",
    "list.size()": "3",
    "triple[2]": "9",
    "*some + ticket": "17",
    "wrapped.length()": "8",
    'view == "hello"': "true",
    'shortText != "hi"': "false",
    'text == "hello"': "false",
  });

  gives("find qualified names, and globals of other compartments", {
    "geometry::origin.x": "3",
    "origin.y": "-4",
    "Shape::made": "7",
    "::counter": "11",
    "'other.c'::counter": "22",
    onlyHere: "33",
    "twice::calls": "3",
    "geometry::Dimensions": "2",
    "unit == geometry::Unit::Foot": "true",
    "Colour::Green + Blue": "3",
    depth: "2",
  });

  gives("tell casts from brackets by the names in scope", {
    "(total) - 1": "0",
    "(Colour) - 2": "Blue",
    "(Flags)*numbers": "Busy | Failed",
    "((Point *)anything)->y": "20",
    "static_cast<unsigned char>(-1) + 0": "255",
    "*(int (*)[2])numbers": "{10, 20}",
    "((Sized *)&shape)->size": "9",
    "((Shape *)(Sized *)&shape)->corners": "4",
    "sizeof(Node)": "16",
    "sizeof(matrix)": "24",
    "sizeof(matrix[0])": "12",
    "sizeof(void *)": "8",
    "sizeof(long)": "4",
    "sizeof(std::array<int, 3>)": "12",
    "sizeof(uintptr_t)": "8",
  });

  gives("read a capability's fields", {
    "numbers.tag": "true",
    "stale.tag": "false",
    "numbers.length": "16",
    "numbers.top - numbers.base": "16",
    "message.length": "16",
    "message->length": "10",
    "numbers.permissions": "0x7e (- RWcgml -- ---)",
    "numbers.otype": "0 (unsealed)",
    "cheri_length_get(text)": "13",
    "cheri_tag_get($csp)": "true",
    "cheri_base_get(wrapped) == (&corner).base": "true",
    "$csp.address == $sp": "true",
    "$pc == $pcc.address": "true",
    "$x2 == $sp": "true",
    "(text.permissions & CHERI_PERM_STORE) != 0": "false",
  });

  gives("derive capabilities as the instructions do, and forge none", {
    "(&total).length": "4",
    "(&counter).tag": "true",
    "(numbers + 4).tag": "true",
    "(numbers - 1).tag": "false",
    "((int *)numbers.address).tag": "false",
    "((uintptr_t)numbers + 4).tag": "true",
    "((uintptr_t)numbers + 4).length": "16",
    "cheri_bounds_set(numbers, 8).length": "8",
    "cheri_bounds_set(numbers, 32).tag": "false",
    "cheri_address_increment(handle, 1).tag": "false",
    "cheri_is_equal_exact(numbers, stale)": "false",
    "numbers == stale": "true",
  });

  gives("take a format after a comma", {
    "-2,x": "0xfffffffe",
    "corner, x": "{x = 0x6, y = 0x8}",
    "colour,x": "Blue (0xfffffffe)",
  });

  it("mark a read that the firmware could not make", () => {
    assert.match(stopped.print("numbers[4]"), /\(out of bounds\)$/);
    assert.match(stopped.print("matrix[2]"), /\(outside the array\)$/);
  });

  it("have C's types", () => {
    const types = [
      "1 + 1u",
      "1 + 1ll",
      "letter + 1",
      "single * 2",
      "&matrix[0]",
      "function",
      "&text",
    ].map((text) => typeName(evaluate(text).type));
    assert.deepEqual(types, [
      "unsigned int",
      "long long",
      "int",
      "float",
      "int (*)[3]",
      "int (*)(int)",
      "const char **",
    ]);
  });

  it("are refused with the cause", () => {
    const refusals = {
      totl: /no "totl" in scope in inspect; did you mean "total"\?/,
      calls: /no "calls" in scope/,
      "first.nxt": /did you mean "next"/,
      "1 +": /Expected a value, but the expression ends/,
      "1 2": /found "2" at column 3/,
      "1 # 2": /"#" is not C/,
      "1 / 0": /divides by zero/,
      "1 << 32": /cannot be shifted by 32/,
      "*nothing + 1": /no readable memory at 0x0/,
      "*anything": /cast it/,
      "*none": /holds no value/,
      "twice(1)": /runs no firmware code/,
      "total = 2": /Only the debug console can assign/,
      "(Missing *)0": /no type "Missing"/,
      "&packet.delta": /bit field/,
      "first + 1": /not a number or a pointer/,
      "numbers * 2": /cannot be applied/,
      $nope: /no register/,
      "cheri_tag_get(total)": /not a capability/,
      "99999999999999999999": /does not fit/,
    };
    for (const [text, message] of Object.entries(refusals))
      assert.throws(() => evaluate(text), { name: "UserError", message }, text);
  });

  it("ask which global is meant when no frame decides", () => {
    assert.throws(
      () => new Expression("counter").evaluate(stopped.debuggee, undefined),
      /'app\.cc'::counter or 'other\.c'::counter/,
    );
  });

  it("are limited in length and depth", () => {
    assert.throws(() => new Expression("1".repeat(5000)), /longer than 4096/);
    for (const text of [
      "(".repeat(4000),
      "!".repeat(4000),
      "1+".repeat(2000),
      `a${".b".repeat(2000)}`,
    ]) {
      assert.throws(() => new Expression(text), /nests more than 200 deep/);
    }
  });

  it("give a value or a sentence for any run of tokens", function () {
    this.timeout(0);
    const operand = fc.constantFrom(
      ...`total numbers nothing handle matrix first packet.delta list none view text single huge twice state corner add message
      $csp $a0 $mcause 0 1 -1 0x80000000 4294967295 1e308 'a' "s" Red this`.split(/\s+/),
    );
    const type = fc.constantFrom(
      "int",
      "float",
      "Node",
      "Node *",
      "void *",
      "void",
      "uintptr_t",
      "Shape &",
      "char[9999999999]",
      "bool",
      "Colour",
    );
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        operand,
        fc
          .tuple(
            fc.constantFrom(..."- ! ~ * & sizeof cheri_tag_clear".split(" ")),
            tie("expression"),
          )
          .map(([a, b]) => `${a}(${b})`),
        fc
          .tuple(
            tie("expression"),
            fc.constantFrom(..."+ - * / % << >> & | == < && @".split(" ")),
            tie("expression"),
          )
          .map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(
            tie("expression"),
            fc.constantFrom(".tag", ".top", "->next", "[1]", "[-1]", "[huge]", ".size()"),
          )
          .map((parts) => parts.join("")),
        fc.tuple(type, tie("expression")).map(([a, b]) => `((${a})${b})`),
      ),
    }));
    const soup = fc
      .array(fc.oneof(operand, type, fc.string({ maxLength: 2 })))
      .map((parts) => parts.join(""));
    const property = fc.property(fc.oneof(expression, expression, soup), (text: string) => {
      try {
        assert.ok(formatValue(stopped.debuggee, evaluate(text)).length < 5000);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    });
    fc.assert(property, seeded(1500));
  });
});

import { UserError } from "../../../support/errors";
import {
  CHAR,
  DOUBLE,
  FLOAT,
  INT,
  LONG_LONG,
  UNSIGNED,
  UNSIGNED_LONG_LONG,
} from "../values/builtin-types";
import type { Syntax } from "./syntax";

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
const FLOATING = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)([fl]?)$/;
const ESCAPES: Record<string, number | undefined> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  e: 27,
};

/** An integer has the first type that holds it, of those that C allows for its form. */
export function numberLiteral(written: string): Syntax {
  const text = written.toLowerCase().replaceAll("'", "");
  const [, decimal, precision] = FLOATING.exec(text) ?? [];
  if (decimal)
    return { kind: "number", type: precision === "f" ? FLOAT : DOUBLE, value: Number(decimal) };
  const [, digits, suffix = ""] = INTEGER.exec(text) ?? [];
  if (!digits) throw new UserError(`"${written}" is not a number.`);
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const isUnsigned = suffix.includes("u");
  const type = [INT, UNSIGNED, LONG_LONG, UNSIGNED_LONG_LONG]
    .filter(
      (each) => !(isUnsigned && each.signed) && !(suffix.includes("ll") && each.size === INT.size),
    )
    .filter((each) => each !== UNSIGNED || isUnsigned || digits.startsWith("0"))
    .find(({ size, signed }) => value < 1n << BigInt(size * 8 - Number(signed)));
  if (!type) throw new UserError(`${written} does not fit in 64 bits.`);
  return { kind: "number", type, value };
}

export function characterLiteral(written: string): Syntax {
  const [code, ...others] = unquote(written);
  if (code === undefined || others.length > 0)
    throw new UserError(`${written} is not one character; write a string in double quotes.`);
  return { kind: "number", type: CHAR, value: BigInt(code) };
}

export function unquote(written: string): Uint8Array {
  const pieces = written.slice(1, -1).split(/(\\(?:x[\da-fA-F]{1,2}|[0-7]{1,3}|.))/su);
  return Buffer.concat(
    pieces.map((piece, index) => (index % 2 ? escaped(piece.slice(1)) : Buffer.from(piece))),
  );
}

function escaped(text: string): Uint8Array {
  if (/^[0-7]/.test(text)) return Buffer.of(parseInt(text, 8));
  if (/^x./.test(text)) return Buffer.of(parseInt(text.slice(1), 16));
  const code = ESCAPES[text];
  return code === undefined ? Buffer.from(text) : Buffer.of(code);
}

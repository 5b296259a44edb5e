import { toFactor, XstatError } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluate } from "./evaluate.js";
import { parseCondition } from "./parse.js";

const COLUMNS = {
  age: Float64Array.of(30, 60, Number.NaN, 70),
  _race: Float64Array.of(4, 4, 1, Number.NaN),
  "the sex": toFactor(["F", "M", "F", null]),
  partner: toFactor(["M", "M", null, "F"]),
};

/** The truth in each row, as F, ? or T. */
function truths(text) {
  const scope = {
    rowCount: 4,
    column: (name) => COLUMNS[name] ?? COLUMNS.age,
    valueLabels: () => new Map([["4", "Asian"]]),
    warnings: [],
  };
  return Array.from(evaluate(parseCondition(text), scope), (truth) => "F?T"[truth]).join("");
}

// As R gives them.
test.each([
  ["age >= 60 & _race == 4", "FTF?"],
  ["age>=60|_race==4.0", "TT?T"],
  ["!age < 60 & _race != 1", "FTF?"],
  ["_race == 1 | age > 40 & age < 65", "FTT?"],
  ["(_race == 1 | age > 40) & age < 65", "FT?F"],
  ["`the sex` == 'F' && !is.na(age)", "TFF?"],
  ["-1e2 < age", "TT?T"],
  ['_race == "Asian"', "TTF?"],
])("%s", (text, expected) => expect(truths(text)).toBe(expected));

test.each([
  ["age = 3", /Write ==/],
  ["age > ", /at its end/],
  ["(age > 3", /closing bracket/],
  ["age == NA", /is\.na/],
  ["`the sex` > 'F'", /no order/],
  ["age == 'old'", /compares numbers/],
  ["process.exit(1)", /needs & or \|/],
  [`${"(".repeat(5000)}age`, /nested/],
])("%s is refused", (text, message) => expect(() => truths(text)).toThrow(message));

test("any text gives a condition or a refusal", () => {
  const pieces = fc.constantFrom(
    "age",
    "`the sex`",
    "1",
    "'F'",
    "==",
    "<",
    "&",
    "|",
    "!",
    "(",
    ")",
    "is.na",
    " ",
    '"',
    "-",
    "TRUE",
  );
  fc.assert(
    fc.property(fc.array(pieces), (parts) => {
      let outcome: unknown;
      try {
        outcome = truths(parts.join(""));
      } catch (error) {
        outcome = error;
      }
      expect(outcome instanceof XstatError || /^[F?T]{4}$/.test(outcome)).toBe(true);
    }),
    { numRuns: 3000 },
  );
});

test("a random condition has the truth that its tree gives, row by row", () => {
  // A node is its text and its value in a row, with null for a missing or unknown one.
  const cell = (name, row) => {
    const column = COLUMNS[name];
    return column.levels
      ? (column.levels[column.codes[row] - 1] ?? null)
      : Number.isNaN(column[row])
        ? null
        : column[row];
  };
  const column = (...names) => fc.constantFrom(...names).map((name) => [`\`${name}\``, (row) => cell(name, row)]);
  const literal = (...values) => fc.constantFrom(...values).map((value) => [JSON.stringify(value), () => value]);
  const SIGNS = {
    "==": (a, b) => a === b,
    "!=": (a, b) => a !== b,
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
  };
  const comparison = (side, signs) =>
    fc
      .tuple(side, fc.constantFrom(...signs), side)
      .map(([[left, a], sign, [right, b]]) => [
        `${left}${sign}${right}`,
        (row) => (a(row) === null || b(row) === null ? null : SIGNS[sign](a(row), b(row))),
      ]);
  const { node } = fc.letrec((tie) => ({
    node: fc.oneof(
      { maxDepth: 4 },
      comparison(fc.oneof(column("age", "_race"), literal(4, 60, -1.5)), Object.keys(SIGNS)),
      comparison(fc.oneof(column("the sex", "partner"), literal("F", "M", "X")), ["==", "!="]),
      column("age", "partner").map(([text, value]) => [`is.na(${text})`, (row) => value(row) === null]),
      tie("node").map(([text, value]) => [`!(${text})`, (row) => (value(row) === null ? null : !value(row))]),
      fc.tuple(fc.array(tie("node"), { minLength: 2, maxLength: 3 }), fc.boolean()).map(([parts, isOr]) => [
        `(${parts.map(([text]) => text).join(isOr ? "|" : " & ")})`,
        (row) => {
          const values = parts.map(([, value]) => value(row));
          return values.includes(isOr) ? isOr : values.includes(null) ? null : !isOr;
        },
      ]),
    ),
  }));
  fc.assert(
    fc.property(node, ([text, value]) => {
      expect(truths(text)).toBe([0, 1, 2, 3].map((row) => ({ true: "T", false: "F", null: "?" })[value(row)]).join(""));
    }),
    { numRuns: 500 },
  );
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonPieces } from "./json.js";

test("the pieces join to the text of JSON.stringify, and a long list comes in several", () => {
  const { node } = fc.letrec((tie) => ({
    node: fc.oneof(
      { maxDepth: 3 },
      fc.jsonValue({ maxDepth: 1 }),
      fc.tuple(fc.nat(5000), fc.double()).map(([length, step]) => Array.from({ length }, (_, i) => i * step)),
      fc.array(tie("node"), { maxLength: 3 }),
      fc.dictionary(fc.string(), fc.option(tie("node"), { nil: undefined }), { maxKeys: 3 }),
    ),
  }));
  fc.assert(fc.property(node, (value) => [...jsonPieces(value)].join("") === JSON.stringify(value)));
  expect([...jsonPieces({ rows: [new Array(10_000).fill(1)] })].every(({ length }) => length < 5000)).toBe(true);
});

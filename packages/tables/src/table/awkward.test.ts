import { XstatError } from "@x/core";
import { expect, test } from "vitest";
import { fitLoglinear, fitSquareTable, independenceTest, partitionTable } from "../index.js";
import { SQUARE_MODELS } from "../square/fit.js";

const scaled = (rows, factor) => rows.map((row) => row.map((count) => count * factor));
const USUAL = [
  [5, 3, 1],
  [2, 6, 3],
  [1, 2, 7],
];

const TABLES = {
  empty: [],
  "one cell": [[4]],
  "one row": [[1, 2, 3]],
  zeros: [
    [0, 0],
    [0, 0],
  ],
  "one count": [
    [0, 1],
    [0, 0],
  ],
  diagonal: [
    [3, 0],
    [0, 3],
  ],
  "off the diagonal": [
    [0, 3],
    [1, 0],
  ],
  "all equal": [
    [4, 4, 4],
    [4, 4, 4],
    [4, 4, 4],
  ],
  "one way": [
    [0, 2, 5],
    [0, 0, 1],
    [0, 0, 0],
  ],
  huge: scaled(USUAL, 1e14),
  "huge, 2 x 2": scaled(
    [
      [2, 1],
      [1, 3],
    ],
    1e15,
  ),
  "huge and equal": scaled(
    [
      [1, 1, 1],
      [1, 1, 1],
      [1, 1, 1],
    ],
    1e15,
  ),
  "huge beside small": [
    [1e15, 1, 0],
    [2, 3, 1e15],
    [1, 0, 4],
  ],
  "huge beside small, 2 x 2": [
    [1e15, 1],
    [2, 3],
  ],
  vast: scaled(USUAL, 1e300),
  tiny: scaled(USUAL, 1e-200),
  fractions: scaled(USUAL, 0.01),
};

const ANALYSES = [
  ...[{}, { lambda: -1 }].map((options) => [independenceTest, options]),
  ...["subtables", "polynomial", "blocks", "cumulative", "means", "trend", "models"].map((method) => [
    partitionTable,
    { method },
  ]),
  ...SQUARE_MODELS.map((model) => [fitSquareTable, { model }]),
  [fitSquareTable, { model: "quasi-symmetry", t: 0.5 }],
  [fitLoglinear, { against: "row*column", termTests: true, powerSize: 100 }],
  [fitLoglinear, { model: "row + column + same(row,column)", estimatorLambda: 1, contrasts: "sum" }],
  [fitLoglinear, { select: "both" }],
];

test.each(Object.entries(TABLES))("a table that is %s gives p-values or a clear refusal", (_, table) => {
  const faults = [];
  for (const [analyse, options] of ANALYSES) {
    for (const resamples of [undefined, 3]) {
      try {
        const { tests } = analyse(table, { ...options, resamples });
        const pValues = Object.values(tests).flatMap((each) => [each?.pValue ?? 0, each?.resampledPValue ?? 0]);
        if (!pValues.every((pValue) => pValue >= 0 && pValue <= 1)) faults.push([analyse.name, options, pValues]);
      } catch (error) {
        if (!(error instanceof XstatError)) faults.push([analyse.name, options, resamples, error.message]);
      }
    }
  }
  expect(faults).toEqual([]);
});

test("the conditional odds ratio of huge counts meets the sample one", () => {
  const { oddsRatio, conditionalOddsRatio } = independenceTest(
    scaled(
      [
        [2, 1],
        [1, 3],
      ],
      1e8,
    ),
  );
  for (const field of ["estimate", "lower", "upper"]) {
    expect(Math.abs(Math.log(conditionalOddsRatio[field] / oddsRatio[field]))).toBeLessThan(3 / 3.5e7);
  }
});

test("an estimator whose divergence would overflow is refused", () => {
  expect(() => fitLoglinear(USUAL, { estimatorLambda: 1e300, termTests: true })).toThrow(/`estimatorLambda`/);
  expect(() => fitLoglinear(USUAL, { penalty: 1e308 })).toThrow(/`penalty`/);
});

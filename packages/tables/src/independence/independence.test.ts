import { logFactorial } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { independenceTest } from "../index.js";

const total = (values) => values.reduce((a, b) => a + b, 0);
const transpose = (table) => table[0].map((_, j) => table.map((row) => row[j]));
const codes = (result) => result.warnings.map(({ code }) => code);
const tables = (rows, columns, max) =>
  fc
    .array(fc.array(fc.nat(max), { minLength: columns, maxLength: columns }), { minLength: rows, maxLength: rows })
    .filter((table) => [...table, ...transpose(table)].every((line) => total(line) > 0));

function* fillings(size, rooms) {
  if (rooms.length === 1) {
    if (size <= rooms[0]) yield [size];
  } else
    for (let x = 0; x <= Math.min(size, rooms[0]); x++)
      for (const rest of fillings(size - x, rooms.slice(1))) yield [x, ...rest];
}

function* withMargins(rows, columns) {
  if (rows.length === 1) yield [columns];
  else {
    for (const row of fillings(rows[0], columns)) {
      for (const rest of withMargins(
        rows.slice(1),
        columns.map((c, j) => c - row[j]),
      ))
        yield [row, ...rest];
    }
  }
}

function probability(table) {
  const margins = [...table, ...transpose(table)].map((line) => logFactorial(total(line)));
  return Math.exp(total(margins) - logFactorial(total(table.flat())) - total(table.flat().map(logFactorial)));
}

const allLike = (table) => [...withMargins(table.map(total), transpose(table).map(total))];

describe("against R 4.2.2", () => {
  test("hair and eye colour (Snee 1974)", () => {
    const { tests, residuals, cramersV } = independenceTest([
      [68, 20, 15, 5],
      [119, 84, 54, 29],
      [26, 17, 14, 14],
      [7, 94, 10, 16],
    ]);
    expect([tests.pearson.statistic, tests.pearson.pValue, residuals.adjusted[0][0]]).toBeNear(
      [138.289841626008, 2.32528678709881e-25, 6.13651969457692],
      1e-11,
    );
    expect(cramersV).toBeNear(Math.sqrt(138.289841626008 / (592 * 3)));
  });

  test("a table that needs a larger workspace there", () => {
    const result = independenceTest(
      [
        [30, 21, 12, 18],
        [15, 28, 20, 12],
        [10, 14, 19, 21],
      ],
      { exact: true },
    );
    expect(result.tests.fisher.pValue).toBeNear(0.00455921023710889, 1e-10);
    expect(result.warnings).toEqual([]);
  });

  test("counts of billions", () => {
    const [a, b] = [2500050000, 2499950000];
    expect(
      independenceTest(
        [
          [a, b],
          [b, a],
        ],
        { alternative: "greater" },
      ).tests.fisher.pValue,
    ).toBeNear(0.0227512117863907, 1e-9);
  });
});

test.each([
  [2, 2, 12],
  [2, 5, 4],
  [3, 3, 4],
  [4, 3, 2],
  [3, 5, 1],
  [4, 4, 1],
])("exact p-values of %d × %d tables equal a full listing", (rows, columns, max) => {
  fc.assert(
    fc.property(tables(rows, columns, max), fc.constantFrom(2 / 3, -0.7, -2, 3), (table, lambda) => {
      const { fisher, ...tests } = independenceTest(table, { lambda, exact: true }).tests;
      const all = allLike(table).map((other) => [probability(other), independenceTest(other, { lambda }).tests]);
      for (const [name, { statistic, exactPValue }] of Object.entries(tests)) {
        const extreme = all.filter(([, other]) => Number(other[name].statistic) >= Number(statistic) * (1 - 1e-9));
        expect(exactPValue).toBeNear(total(extreme.map(([p]) => p)), 1e-10);
      }
      const rarer = all.map(([p]) => p).filter((p) => p <= probability(table) * (1 + 1e-7));
      expect([fisher.statistic, fisher.pValue]).toBeNear([probability(table), total(rarer)], 1e-10);
    }),
    { numRuns: 15 },
  );
});

test("one-sided and mid-p values and the conditional odds ratio meet their definitions", () => {
  fc.assert(
    fc.property(tables(2, 2, 25), (table) => {
      const [corner, own] = [table[0][0], probability(table)];
      const law = (odds) => {
        const weights = allLike(table).map((other) => [
          other[0][0],
          probability(other) * odds ** (other[0][0] - corner),
        ]);
        return (f) => total(weights.map(([x, w]) => w * f(x, w))) / total(weights.map(([, w]) => w));
      };
      const fisher = (alternative) => independenceTest(table, { alternative }).tests.fisher;
      expect(fisher("greater").pValue).toBeNear(
        law(1)((x) => x >= corner),
        1e-10,
      );
      expect(fisher("less").midPValue).toBeNear(
        law(1)((x) => (x < corner) + (x === corner) / 2),
        1e-10,
      );
      expect(fisher("two-sided").midPValue).toBeNear(
        law(1)((_, p) => (Math.abs(p / own - 1) < 1e-7 ? 0.5 : p < own)),
        1e-10,
      );
      const { estimate, lower, upper } = independenceTest(table, { confidence: 0.9 }).conditionalOddsRatio;
      if (lower !== 0) expect(law(lower)((x) => x >= corner)).toBeNear(0.05, 1e-9);
      if (upper !== "Infinity") expect(law(upper)((x) => x <= corner)).toBeNear(0.05, 1e-9);
      if (table.flat().includes(0)) expect([0, "Infinity"]).toContain(estimate);
      else expect(law(estimate)((x) => x)).toBeNear(corner, 1e-9);
    }),
  );
});

test("a p-value near 1e-300 keeps its digits", () => {
  const exact = 2 * Math.exp(2 * logFactorial(500) - logFactorial(1000));
  expect(
    independenceTest([
      [500, 0],
      [0, 500],
    ]).tests.fisher.pValue,
  ).toBeNear(exact, 1e-10);
  const diagonal = 6 * Math.exp(3 * logFactorial(40) - logFactorial(120));
  expect(
    independenceTest(
      [
        [40, 0, 0],
        [0, 40, 0],
        [0, 0, 40],
      ],
      { exact: true },
    ).tests.fisher.pValue,
  ).toBeNear(diagonal, 1e-10);
});

test("transposing and reordering change nothing", () => {
  const numbers = (table) =>
    Object.values(independenceTest(table, { exact: true }).tests).map((t) => [t.statistic, t.pValue, t.exactPValue]);
  fc.assert(
    fc.property(
      tables(3, 4, 6),
      (table) => void expect(numbers(transpose(table).reverse())).toBeNear(numbers(table), 1e-10),
    ),
    { numRuns: 15 },
  );
});

test("Monte Carlo p-values lie within four standard errors of the exact ones", () => {
  for (const [table, options] of [
    [
      [
        [1, 3, 10, 6],
        [2, 3, 10, 7],
        [1, 6, 14, 12],
        [0, 1, 9, 11],
      ],
      {},
    ],
    [
      [
        [7, 3],
        [4, 9],
      ],
      { alternative: "greater", yates: true },
    ],
  ]) {
    for (const one of Object.values(independenceTest(table, { ...options, exact: true, resamples: 20_000 }).tests)) {
      expect(one.resampledPValue).toBeNear(one.exactPValue ?? one.pValue, 0, 4 * Math.sqrt(0.25 / 20_000));
    }
  }
});

test("past the budget, draws stand in for the exact p-value", () => {
  const result = independenceTest(
    Array.from({ length: 6 }, (_, i) => Array.from({ length: 6 }, (_, j) => 500 + ((i * j * 7) % 60))),
    { exact: true },
  );
  expect([result.tests.fisher.pValue, result.tests.pearson.exactPValue, codes(result)]).toEqual([
    null,
    null,
    ["not-exact"],
  ]);
  expect(result.tests.pearson.resampledPValue).toBeNear(result.tests.pearson.pValue, 0, 0.01);
});

test("Yates's correction never overshoots, and an empty cell leaves the odds ratio without limits", () => {
  const { tests, oddsRatio } = independenceTest(
    [
      [0, 10],
      [1, 240],
    ],
    { yates: true },
  );
  expect([tests.yates.statistic, oddsRatio]).toEqual([0, { estimate: 0, lower: null, upper: null }]);
  const tea = independenceTest(
    [
      [3, 1],
      [1, 3],
    ],
    { yates: true },
  );
  expect([tea.tests.yates.statistic, tea.oddsRatio.upper]).toBeNear([
    0.5,
    9 * Math.exp(1.959963984540054 * Math.sqrt(8 / 3)),
  ]);
});

test("empty rows and columns, missing values and fractions are reported", () => {
  const padded = independenceTest([
    [12, 0, 17],
    [0, 0, 0],
    [14, 0, 9],
  ]);
  expect(padded.tests).toEqual(
    independenceTest([
      [12, 17],
      [14, 9],
    ]).tests,
  );
  expect(codes(padded)).toEqual(["empty-levels", "empty-levels", "small-sample"]);
  const records = independenceTest({ a: ["x", "y", "x", null], b: [1, 2, 2, 1] });
  expect([records.n, records.warnings[0].message]).toEqual([3, expect.stringContaining("table incomplete")]);
  const weighted = independenceTest([
    [10.5, 20],
    [30, 40],
  ]);
  expect([weighted.tests.fisher, codes(weighted)]).toEqual([null, ["fractional-counts"]]);
});

test.each([
  [
    [
      [1, 2],
      [0, 0],
    ],
    {},
    /two rows and two columns/,
  ],
  [
    [
      [1, 2],
      [3, -4],
    ],
    {},
    /row 2, column "2".*negative/,
  ],
  [
    [
      [1, "-"],
      [3, 4],
    ],
    {},
    /quasi-independence/,
  ],
  [[[1, 2], [3]], {}, /differ in length/],
  [
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    { yates: true },
    /2 x 2/,
  ],
  [
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    { alternative: "less" },
    /2 x 2/,
  ],
  [
    [
      [1.5, 2],
      [3, 4],
    ],
    { resamples: 99 },
    /fractional/,
  ],
  [{ a: [1], b: [1], c: [1] }, {}, /Name two in `vars`/],
  [[], {}, /empty/],
])("%j with %j is refused", (data, options, message) => expect(() => independenceTest(data, options)).toThrow(message));

test("the exact limits of the odds ratio are called wide only while the counts are small", () => {
  const even = (count) =>
    codes(
      independenceTest([
        [count, count],
        [count, count],
      ]),
    );
  expect([even(2), even(10), even(30)]).toEqual([["sparse"], ["small-sample"], []]);
});

import { logBinomialProbability, logFactorial, sum } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { orderPower, orderTest } from "../index.js";
import { rankSumTail } from "./rank-sum.js";

// The ulcer trial of Martín, Mata and Pardo (2014), section 5.
const ULCER = [
  [11, 8, 8, 5],
  [6, 4, 10, 12],
];
const DIRECTIONAL = ["likelihoodRatio", "pearson", "powerDivergence", "divergenceDifference", "wilcoxon"];

const codes = (result) => result.warnings.map(({ code }) => code);
const field = (tests, name) => DIRECTIONAL.map((one) => tests[one][name]);
const tables = (widest, most) =>
  fc
    .array(fc.tuple(fc.nat(most), fc.nat(most)), { minLength: 2, maxLength: widest })
    .map((columns) => [0, 1].map((i) => columns.map((column) => column[i])))
    .filter((rows) => rows.every((row) => sum(row) > 0));

function* fillings(size, rooms) {
  if (rooms.length === 0) {
    if (size === 0) yield [];
    return;
  }
  for (let x = 0; x <= Math.min(size, rooms[0]); x++)
    for (const rest of fillings(size - x, rooms.slice(1))) yield [x, ...rest];
}
const arrangements = (row) => Math.exp(logFactorial(sum(row)) - sum(row.map(logFactorial)));

describe("the paper's values", () => {
  test("table 3 and the weights", () => {
    const { tests, oddsRatios } = orderTest(ULCER);
    expect(field(tests, "statistic")).toBeNear([6.0323, 5.8977, 5.927, 5.9261, 875], 0, 1e-4);
    expect([tests.likelihoodRatio.pValue, tests.wilcoxon.pValue]).toBeNear([0.0225, 0.01094], 0, 5e-5);
    expect(tests.pearson.weights).toBeNear([0.258, 0.4618, 0.242, 0.0381], 0, 1e-4);
    expect(oddsRatios).toBeNear([1, 2.375, 1.92]);
    const negative = orderTest(ULCER, { lambda: -1.5 }).tests;
    expect([negative.divergenceDifference.statistic, negative.powerDivergence.statistic]).toBeNear(
      [6.5323, 6.5277],
      0,
      1e-4,
    );
  });

  test("the simulated sizes and powers, within three of their standard errors", () => {
    const rates = (rows, options, name) => field(orderPower(rows, options).power, name);
    const [g, , hellinger, , w] = rates(
      [
        [65, 35],
        [65, 35],
      ],
      { powerSize: [40, 20], lambda: -0.5, alternative: "less" },
      "size",
    );
    expect([g, hellinger, w]).toBeNear([0.0559, 0.0567, 0.0495], 0, 0.0021);
    const uniform = [
      [1, 1, 1],
      [1, 1, 1],
    ];
    expect(rates(uniform, { powerSize: [20, 20] }, "probability")).toBeNear(
      [0.0577, 0.0543, 0.0552, 0.0538, 0.0495],
      0,
      0.0045,
    );
    const small = orderPower(uniform, { powerSize: [20, 4] });
    expect([small.power.likelihoodRatio.size, small.power.pearson.size]).toBeNear([0.0745, 0.043], 0, 0.0045);
    expect(codes(small)).toEqual(["size-distortion"]);
  });
});

describe("against brute force", () => {
  test("the ordered fit is the max–min formula of isotonic regression", () => {
    fc.assert(
      fc.property(tables(8, 9), ([first, second]) => {
        const share = (a, b) =>
          sum(second.slice(a, b + 1)) / sum([...first.slice(a, b + 1), ...second.slice(a, b + 1)]);
        const places = Array.from(first.keys());
        const expected = places.map((j) => {
          const lowest = (a) => Math.min(...places.slice(j).map((b) => share(a, b)));
          return (first[j] + second[j]) * Math.max(...places.slice(0, j + 1).map(lowest)) || 0;
        });
        expect(orderTest([first, second]).orderedFitted[1]).toBeNear(expected);
      }),
    );
  });

  test("exact p-values are sums over all tables with the margins", () => {
    fc.assert(
      fc.property(tables(4, 3), fc.constantFrom(2 / 3, -0.5, 2), (rows, lambda) => {
        const totals = rows[0].map((count, j) => count + rows[1][j]);
        const signed = (table) =>
          field(orderTest(table, { lambda }).tests, "statistic").map((x, k) => (k === 4 ? -x : x));
        const [observed, tails] = [signed(rows), [0, 0, 0, 0, 0]];
        for (const row of fillings(sum(rows[0]), totals)) {
          const other = totals.map((total, j) => total - row[j]);
          signed([row, other]).forEach((x, k) => {
            if (x >= observed[k] - 1e-9) tails[k] += (arrangements(row) * arrangements(other)) / arrangements(totals);
          });
        }
        expect(field(orderTest(rows, { lambda, exact: true }).tests, "exactPValue")).toBeNear(tails, 1e-10);
      }),
      { numRuns: 25 },
    );
  });

  test("the convolution of the rank sum agrees with the walk over tables", () => {
    fc.assert(
      fc.property(tables(7, 4), (rows) => {
        const [totals, late] = [rows[0].map((count, j) => count + rows[1][j]), rows[1]].map((row) =>
          Float64Array.from(row),
        );
        const tail = rankSumTail(totals, late, (count, size) => logBinomialProbability(count, size - count, 0.5, 0.5));
        expect(tail).toBeNear(orderTest(rows, { exact: true }).tests.wilcoxon.exactPValue, 1e-11);
      }),
      { numRuns: 25 },
    );
  });

  test("power is the chance that the test of the data rejects", () => {
    const [shares, powerSize, significance] = [
      [
        [0.4, 0.3, 0.1, 0.1, 0.1],
        [0.1, 0, 0.2, 0.3, 0.4],
      ],
      [3, 2],
      0.2,
    ];
    const chance = (row, i) => row.reduce((product, count, j) => product * shares[i][j] ** count, arrangements(row));
    const expected = [0, 0, 0, 0, 0];
    for (const first of fillings(3, [3, 3, 3, 3, 3])) {
      for (const second of fillings(2, [2, 0, 2, 2, 2])) {
        field(orderTest([first, second]).tests, "pValue").forEach((p, k) => {
          if (p <= significance) expected[k] += chance(first, 0) * chance(second, 1);
        });
      }
    }
    expect(field(orderPower(shares, { powerSize, significance }).power, "probability")).toBeNear(expected, 1e-10);
  });
});

describe("properties", () => {
  test("swapping the rows and the alternative changes no p-value", () => {
    fc.assert(
      fc.property(tables(5, 6), (rows) => {
        const [one, other] = [
          orderTest(rows, { exact: true }),
          orderTest(rows.toReversed(), { exact: true, alternative: "less" }),
        ];
        for (const name of ["pValue", "exactPValue"]) expect(field(other.tests, name)).toEqual(field(one.tests, name));
        expect(other.orderedFitted).toEqual(one.orderedFitted.toReversed());
        expect(other.tests.wilcoxon.statistic + one.tests.wilcoxon.statistic).toBe((one.n * (one.n + 1)) / 2);
        expect(one.tests.likelihoodRatio.statistic + one.tests.orderFit.statistic).toBeNear(
          one.tests.unrestricted.statistic,
          1e-12,
          1e-12,
        );
      }),
    );
  });

  test("a user's φ, at any scale, gives the built-in statistics", () => {
    const measure = { phi: (x) => 7 * (Math.sqrt(x) - 1) ** 2, atZero: 7, slopeAtInfinity: 7, curvature: 3.5 };
    fc.assert(
      fc.property(tables(6, 12), (rows) => {
        expect(field(orderTest(rows, { measure }).tests, "statistic")).toBeNear(
          field(orderTest(rows, { lambda: -0.5 }).tests, "statistic"),
          1e-8,
          1e-9,
        );
      }),
    );
  });

  test("past the budget, Wilcoxon's test stays exact and agrees with the draws", () => {
    const result = orderTest(
      [
        [16, 14, 15, 13, 12, 12, 10, 9],
        [10, 12, 13, 12, 14, 13, 14, 15],
      ],
      { exact: true },
    );
    expect([result.tests.pearson.exactPValue, codes(result)]).toEqual([null, ["not-exact"]]);
    expect(result.tests.wilcoxon.exactPValue).toBeNear(result.tests.wilcoxon.resampledPValue, 0, 0.002);
  });

  test("in large groups the simulated size is the level", () => {
    const { power, warnings } = orderPower(
      [
        [1, 2, 3, 2, 1],
        [1, 2, 3, 2, 1],
      ],
      { powerSize: [900, 700], resamples: 4000 },
    );
    expect(field(power, "size")).toBeNear(new Array(5).fill(0.05), 0, 3 * power.pearson.sizeStandardError);
    expect(warnings[0].code).toBe("approximate");
  });
});

describe("awkward tables", () => {
  test("zeros give infinite odds ratios, and at λ ≤ −1 no T", () => {
    const result = orderTest(
      [
        [4, 3, 0, 2, 1, 0],
        [0, 2, 0, 1, 5, 6],
      ],
      { lambda: -1, exact: true },
    );
    expect(result.oddsRatios).toBeNear(["Infinity", 1, 25 / 3, "Infinity"]);
    expect(result.tests.powerDivergence).toMatchObject({ statistic: "Infinity", pValue: 0 });
    expect(result.tests.divergenceDifference).toMatchObject({ statistic: null, pValue: null, exactPValue: null });
    expect(codes(result)).toEqual(["empty-levels", "sparse", "infinite-statistic"]);
  });

  test("when all is tied every p-value is 1", () => {
    const { tests } = orderTest(
      [
        [0, 4],
        [0, 7],
      ],
      { exact: true, resamples: 9 },
    );
    expect([...Object.values(tests).map(({ pValue }) => pValue), ...field(tests, "exactPValue")]).toEqual(
      new Array(12).fill(1),
    );
  });

  test.each([
    [
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
      {},
      "two rows",
    ],
    [
      [
        [1, 2],
        [0, 0],
      ],
      {},
      "is empty",
    ],
    [
      [
        [1, -2],
        [3, 4],
      ],
      {},
      "negative",
    ],
    [
      [
        [1, "-"],
        [3, 4],
      ],
      {},
      "structural",
    ],
    [
      [
        [0.5, 0.5],
        [3, 4],
      ],
      {},
      "fractional",
    ],
    [ULCER, { alternative: "two-sided" }, "`alternative`"],
    [ULCER, { measure: "total-variation" }, "curvature"],
    [{ arm: [1, 2], grade: ["good", "bad"] }, {}, "`levels`"],
  ])("bad input %# is refused", (table, options, word) => {
    expect(() => orderTest(table, options)).toThrow(word);
  });
});

test("a share's interval is Koopman's, and ends where Pearson's test of that column stops rejecting", () => {
  // Koopman (1984): 36 of 40 against 16 of 80 have a ratio from 2.94 to 7.15.
  const [{ lower, upper }] = orderTest([
    [16, 64],
    [36, 4],
  ]).shares;
  expect([lower, upper].map((share) => (2 * share) / (1 - share))).toBeNear([2.94, 7.15], 0, 0.005);
  const table = [
    [30, 10],
    [9, 11],
  ];
  const confidence = 1 - 2 * orderTest(table).tests.pearson.pValue;
  expect(orderTest(table, { confidence }).shares[1].lower).toBeNear(1 / 3, 1e-9);
  expect(
    orderTest([
      [5, 0],
      [0, 7],
    ]).shares,
  ).toMatchObject([{ lower: 0 }, { upper: 1 }]);
});

test("an expected count under 5 is warned of at any lambda", () => {
  expect([
    codes(
      orderTest([
        [7, 7, 6],
        [1, 1, 2],
      ]),
    ),
    codes(orderTest(ULCER)),
  ]).toEqual([["sparse"], []]);
});

test("a share's interval keeps its digits where one group is nearly all in one column", () => {
  const [{ estimate, lower, upper }] = orderTest([
    [1e15, 1e15],
    [4e14, 3],
  ]).shares;
  // The delta method on the log of the ratio, which is exact at such counts.
  const reach = 1.959963984540054 * estimate * (1 - estimate) * Math.sqrt(0.5e-15);
  expect([estimate - lower, upper - estimate]).toBeNear([reach, reach], 1e-5);
});

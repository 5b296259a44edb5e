import { logFactorial } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { goodnessOfFitTest } from "../index.js";

const codes = (result) => result.warnings.map(({ code }) => code);
const total = (values) => values.reduce((a, b) => a + b, 0);

function* outcomes(n, cells) {
  if (cells === 1) yield [n];
  else for (let x = 0; x <= n; x++) for (const rest of outcomes(n - x, cells - 1)) yield [x, ...rest];
}

function probability(counts, weights) {
  const terms = counts.map((x, i) => x * Math.log(weights[i] / total(weights)) - logFactorial(x));
  return Math.exp(logFactorial(total(counts)) + total(terms));
}

test("Mendel's peas agree with R's chisq.test", () => {
  const { tests, fitted, residuals } = goodnessOfFitTest([315, 108, 101, 32], { expected: [9, 3, 3, 1] });
  expect([tests.pearson.statistic, tests.pearson.df, tests.pearson.pValue]).toBeNear(
    [0.4700239808153, 3, 0.9254258951036],
    1e-11,
  );
  expect(fitted).toBeNear([312.75, 104.25, 104.25, 34.75]);
  expect([residuals.pearson[0], residuals.adjusted[0]]).toBeNear([
    2.25 / Math.sqrt(312.75),
    2.25 / Math.sqrt((312.75 * 7) / 16),
  ]);
});

test("exact p-values equal a full listing of the outcomes", () => {
  const cells = fc.array(fc.tuple(fc.nat(4), fc.integer({ min: 1, max: 4 })), { minLength: 2, maxLength: 5 });
  fc.assert(
    fc.property(cells, fc.constantFrom(2 / 3, -0.5, -2), fc.constantFrom(undefined, 0.5), (rows, lambda, penalty) => {
      const counts = rows.map(([x], i) => x + Number(i === 0));
      const options = { expected: rows.map(([, w]) => w), lambda, penalty };
      const { multinomial, ...tests } = goodnessOfFitTest(counts, { ...options, exact: true }).tests;
      const all = [...outcomes(total(counts), counts.length)].map((x) => [
        probability(x, options.expected),
        goodnessOfFitTest(x, options).tests,
      ]);
      for (const [name, { statistic, exactPValue }] of Object.entries(tests)) {
        const extreme = all.filter(([, other]) => Number(other[name].statistic) >= Number(statistic) * (1 - 1e-9));
        expect(exactPValue).toBeNear(total(extreme.map(([p]) => p)), 1e-10);
      }
      const observed = probability(counts, options.expected);
      const rarer = all.map(([p]) => p).filter((p) => p <= observed * (1 + 1e-7));
      expect([multinomial.statistic, multinomial.pValue]).toBeNear([observed, total(rarer)], 1e-10);
    }),
    { numRuns: 40 },
  );
});

test("an exact test's size is at most its level", () => {
  const expected = [5, 3, 2];
  const rejected = [...outcomes(15, 3)].filter(
    (x) => goodnessOfFitTest(x, { expected, exact: true }).tests.likelihoodRatio.exactPValue <= 0.05,
  );
  const size = total(rejected.map((x) => probability(x, expected)));
  expect(size).toBeLessThanOrEqual(0.05);
  expect(size).toBeGreaterThan(0.03);
});

test("a far exact tail keeps its digits", () => {
  const { tests } = goodnessOfFitTest([400, 0, 0], { exact: true });
  expect([tests.pearson.exactPValue, tests.multinomial.pValue]).toBeNear([3 ** -399, 3 ** -399], 1e-10);
});

test("Monte Carlo p-values lie within four standard errors of the exact ones", () => {
  const { tests } = goodnessOfFitTest([16, 9, 12, 5, 8, 14, 7, 10, 6, 13], { exact: true, resamples: 20_000 });
  for (const { exactPValue, pValue, resampledPValue } of Object.values(tests)) {
    expect(resampledPValue).toBeNear(exactPValue ?? pValue, 0, 4 * Math.sqrt(0.25 / 20_000));
  }
});

test("past the budget, draws stand in for the exact p-value", () => {
  const result = goodnessOfFitTest([1e9, 1e9 + 5e4, 1e9 - 2e4, 1e9], { exact: true });
  expect([result.tests.pearson.exactPValue, result.tests.multinomial.pValue, codes(result)]).toEqual([
    null,
    null,
    ["not-exact"],
  ]);
  expect(result.tests.pearson.resampledPValue).toBeNear(result.tests.pearson.pValue, 0, 4 * Math.sqrt(0.25 / 1e5));
});

test("an empty cell is infinite at lambda −1, unless penalised", () => {
  const plain = goodnessOfFitTest([20, 10, 0], { lambda: -1 });
  expect(plain.tests.powerDivergence).toEqual({ statistic: "Infinity", df: 2, pValue: 0 });
  expect(plain.warnings).toEqual([{ code: "infinite-statistic", message: expect.stringContaining("`penalty`") }]);
  const { tests } = goodnessOfFitTest([20, 10, 0], { lambda: 1, penalty: 1 });
  expect([tests.pearson.statistic, tests.powerDivergence.statistic]).toBeNear([20, 30]);
});

test("cells that cannot occur are left out", () => {
  const result = goodnessOfFitTest([12, "-", 8, 0], { expected: [0.5, 0.3, 0.5, 0] });
  expect(result).toMatchObject({ fitted: [10, 0, 10, 0], tests: { pearson: { df: 1 } }, warnings: [] });
  expect(result.residuals.pearson[1]).toBeNull();
});

test("records, frequencies and split frequencies agree", () => {
  const { tests } = goodnessOfFitTest([3, 1], { expected: [1, 3] });
  const side = ["a", "b", "a", "a"];
  for (const [data, options] of [
    [{ side }, { expected: [3, 1], levels: { side: ["b", "a"] } }],
    [{ side, p: [1, 3, 1, 1] }, { expected: "p" }],
    [
      { side: ["a", "b", "a"], n: [2, 1, 1], p: [0.25, 0.75, 0.25] },
      { count: "n", expected: "p" },
    ],
    [
      { side: ["a", "b", "a"], n: [2, 1, 1], p: [0.125, 0.75, 0.125] },
      { count: "n", expected: "p" },
    ],
  ]) {
    expect(goodnessOfFitTest(data, options).tests).toEqual(tests);
  }
});

test("doubts are reported", () => {
  expect(codes(goodnessOfFitTest([30, 10], { expected: [3, 1] }))).toEqual(["rescaled"]);
  expect(codes(goodnessOfFitTest([3, 1]))).toEqual(["sparse"]);
  expect(codes(goodnessOfFitTest([30.5, 10]))).toEqual(["fractional-counts"]);
  expect(codes(goodnessOfFitTest({ face: [1, 2, 4] }))).toContain("empty-levels");
});

test.each([
  [[1, 2], { expected: [1, 0] }, /expected value is zero/],
  [[1, -2], {}, /row 2.*negative/],
  [[0, 0], {}, /total of zero/],
  [[5], {}, /degrees of freedom/],
  [[1, 2], { expected: [1, 2, 3] }, /2 cells, but it has 3/],
  [[1, 2], { penalty: -1 }, /`penalty`.*negative/],
  [[1.5, 2], { exact: true }, /fractional/],
  [[1, 2, 3], { resamples: 9, parameterCount: 1 }, /`parameterCount`/],
  [{ side: ["a", "b"] }, { expected: [1, 2] }, /`levels`/],
  [{ side: ["a", "b"], n: [1, null] }, { count: "n" }, /row 2.*missing/],
  [{ side: ["a", "b", "a"], p: [1, 2, 3] }, { expected: "p" }, /two expected values/],
])("%j with %j is refused", (data, options, message) =>
  expect(() => goodnessOfFitTest(data, options)).toThrow(message),
);

test("an expected count that underflows is refused", () => {
  expect(() => goodnessOfFitTest([0, 0, 4e14], { expected: [1, 1e300, 1e-300] })).toThrow(/too near 0/);
});

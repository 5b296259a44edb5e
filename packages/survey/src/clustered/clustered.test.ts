// Expected values: tables 3.3, 3.4, 4.2, 4.3 and 4.5 of Alonso Revenga (2017), recomputed to more digits by a separate
// implementation in R; dirmult 0.1.3-5 for the alleles; vcd::Kappa for the raters.
import { sum } from "@x/core";
import { fitLoglinear, OVERDISPERSED_FAMILIES, overdispersedMultinomial } from "@x/tables";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fitClusteredLoglinear as fit } from "../index.js";
import { alleles, housing, sclerosis, siblings } from "./fixtures/tables.js";

const range = (length) => Array.from({ length }, (_, i) => i + 1);
const square = (size) => ({ vars: ["a", "b"], levels: { a: range(size), b: range(size) }, model: "a + b" });
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const correlations = ({ estimators }, names) => names.map((name) => estimators[name].intraclusterCorrelation);
const lawOf = ({ likelihood: law }) => [law.intraclusterCorrelation, law.standardError, law.logLikelihood, law.aic];

describe("published examples", () => {
  test("siblings", () => {
    const result = fit(siblings, { ...square(2), estimator: "brier", likelihood: true, family: "n-inflated" });
    expect(correlations(result, ["brier", "improved", "semiparametric", "pooled"])).toBeNear(
      [0.2926195445, 0.2926195445, 0.269711144, 0.269711144],
      1e-8,
    );
    expect(Object.values(result.tests).map(({ statistic }) => statistic)).toBeNear(
      [13.83640621, 14.27752309, 13.93935099],
      1e-8,
    );
    expect(lawOf(result)).toBeNear([0.3382545176, 0.0793922849, -159.4668002, 324.9336005], 1e-5);
  });

  test("housing, with errors, residuals, power and a bootstrap", () => {
    const result = fit(housing, { ...square(3), powerSize: 40, resamples: 999, family: "random-clumped" });
    expect([result.weightedClusterSize, result.designEffect]).toBeNear([4.875, 1.586940598], 1e-8);
    expect(correlations(result, ["pooled", "weirHill"])).toBeNear([0.1544684189, 0.07225210211], 1e-8);
    expect([result.estimators.brier.designEffect, result.estimators.improved.designEffect]).toBeNear(
      [1.065273989, 1.075583567],
      1e-8,
    );
    expect(result.standardErrors[1]).toBeNear([0.05119011187, 0.04639299875, 0.021045201], 1e-8);
    expect(result.residuals.adjusted[2]).toBeNear([-1.31329496, -0.1355934127, 2.779509456], 1e-8);
    const { estimate, standardError } = result.coefficients.find(({ term }) => term === "b=3");
    expect([estimate, standardError]).toBeNear([-1.966112856, 0.5083744798], 1e-8);
    expect([result.power.local.noncentrality, result.power.local.probability]).toBeNear(
      [22.56255867, 0.9804935261],
      1e-8,
    );
    // 10,000 draws in R; the limits are about four standard errors of 999.
    expect([result.tests.pearson.resampledPValue, result.resampling.mean, result.resampling.standardError]).toBeNear(
      [0.0167, 0.1349, 0.0873],
      0,
      0.015,
    );
  });

  test("housing at other indices", () => {
    const options = { ...square(3), lambda: -0.5, contrasts: "sum", likelihood: true, family: "random-clumped" };
    const result = fit(housing, { ...options, estimatorLambda: 2 });
    expect([result.designEffect, result.tests.powerDivergence.statistic]).toBeNear([1.181270377, 22.14830935], 1e-6);
    expect(result.coefficients[1].standardError).toBeNear(0.1526286062, 1e-6);
    expect(lawOf(result)).toBeNear([0.07990227493, 0.04865402933, -111.9406419, 233.8812839], 1e-5);
  });

  test("alleles", () => {
    const result = fit(alleles, { estimator: "large", likelihood: true });
    expect(correlations(result, ["large", "weirHill", "pooled", "brier"])).toBeNear(
      [0.01091422281, 0.01087075844, 0.00857571632, null],
      1e-8,
    );
    expect(lawOf(result)).toBeNear([0.00713358317, 0.002499516389, -117.0072533, 250.0145065], 1e-5);
    expect(result.tests.pearson).toEqual({ statistic: 0, df: 0, pValue: null });
    expect(codes(result)).toEqual(["approximate", "few-clusters"]);
  });

  test("raters", () => {
    const against = ["a + b + score(a):score(b)", "a + b + score(a):score(b) + same(a,b)"];
    const { comparisons, selected, agreement } = fit(sclerosis, {
      ...square(4),
      against,
      estimator: "large",
      estimatorLambda: 2 / 3,
    });
    expect(comparisons.map(({ designEffect }) => designEffect)).toBeNear([6.611925316, 4.69791512], 1e-6);
    const { powerDivergence, difference } = comparisons[0].tests;
    expect([powerDivergence.statistic, difference.statistic, selected]).toBeNear([13.24960013, 14.6092534, 1], 1e-6);
    const kappas = Object.values(agreement).flatMap(({ estimate, standardError }) => [estimate, standardError]);
    expect(kappas).toBeNear([0.2569577465, 0.1103995248, 0.4406293258, 0.1062767438], 1e-6);
  });
});

const toRecords = (rows, labels = ["x", "y", "z"]) =>
  rows.flatMap((row, id) =>
    row.flatMap((count, j) => Array(count).fill({ id, a: labels[Math.floor(j / 3)], b: labels[j % 3] })),
  );

describe("properties", () => {
  const cluster = fc.array(fc.nat(6), { minLength: 4, maxLength: 4 }).map(([first, ...rest]) => [first + 1, ...rest]);
  const samples = fc.array(cluster, { minLength: 1, maxLength: 8 }).map((rows) => [[1, 1, 1, 1], ...rows]);

  test("the one-pass estimators equal their definitions", () => {
    fc.assert(
      fc.property(samples, (rows) => {
        const result = fit(rows, square(2));
        const p = result.probabilities.flat();
        const sizes = rows.map(sum);
        const [N, n] = [rows.length, sum(sizes)];
        const z = rows.map((row, l) => row.map((count) => count / sizes[l]));
        const over = (term) => sum(z.flatMap((shares, l) => shares.map((share, j) => term(share, sizes[l], j))));
        const [q, mean] = [(size) => size / n, () => 1 / N].map((weight) =>
          p.map((_, j) => sum(z.map((shares, l) => shares[j] * weight(sizes[l])))),
        );
        const star = sum(sizes.map((size) => size * size)) / n;
        const pooled =
          (over((share, size, j) => (size * (share - q[j]) ** 2) / p[j]) / 3 - (N - 1)) / (n - star - N + 1);
        const large = over((share, _, j) => (share - mean[j]) ** 2 / p[j]) / (3 * (N - 1));
        const B = over((share, size, j) => size * (share - q[j]) ** 2) / (N - 1);
        const E = over((share, size) => size * share * (1 - share)) / (n - N);
        const weirHill = (B - E) / (B + ((n - star) / (N - 1) - 1) * E);
        expect(correlations(result, ["pooled", "large", "weirHill"])).toBeNear([pooled, large, weirHill], 1e-9, 1e-12);
        const plain = fitLoglinear(result.observed).tests.pearson.statistic;
        expect(result.tests.pearson.statistic * result.designEffect).toBeNear(plain, 1e-9, 1e-12);
      }),
    );
  });

  test("an empty category and an empty cluster change nothing", () => {
    const padded = fit([...alleles.map((row) => [...row, 0]), Array(9).fill(0)], { likelihood: true });
    const plain = fit(alleles, { likelihood: true });
    expect(padded.estimators).toEqual(plain.estimators);
    expect(padded.standardErrors).toBeNear([...plain.standardErrors, 0]);
    expect(lawOf(padded)).toBeNear(lawOf(plain), 1e-6);
    expect(codes(padded)).toEqual(["dropped-rows", "boundary", "few-clusters"]);
  });

  test("records in any order equal the wide form, and raters are matched by label", () => {
    const records = toRecords(housing).sort(
      (one, other) => one.b.localeCompare(other.b) || other.a.localeCompare(one.a),
    );
    const long = fit([...records, { id: null, a: "x", b: "x" }], { clusters: "id", vars: ["a", "b"], model: "a + b" });
    const wide = fit(housing, square(3));
    expect(long.variables[0].levels).not.toEqual(long.variables[1].levels);
    expect([long.designEffect, long.agreement.kappa.estimate]).toBeNear([
      wide.designEffect,
      wide.agreement.kappa.estimate,
    ]);
    expect(long.agreement.weightedKappa).toBeNull();
    expect(codes(long)).toContain("dropped-rows");
    const ordered = fit(records, { clusters: "id", vars: ["a", "b"], model: "a + b", levels: { a: ["x", "y", "z"] } });
    expect(ordered.agreement.weightedKappa.standardError).toBeNear(wide.agreement.weightedKappa.standardError);
  });

  test("a user's phi and a model matrix reproduce the built-in fit", () => {
    const measure = { phi: (x) => 3 * (x - 1) ** 2 + 5 * (x - 1), atZero: -2, slopeAtInfinity: Infinity, curvature: 6 };
    const model = range(9).map((cell) => [cell > 3, cell > 6, cell % 3 === 0, cell % 3 === 1].map(Number));
    const own = fit(housing, { measure, model, against: "category" });
    const builtIn = fit(housing, { ...square(3), estimatorLambda: 1, against: "a*b" });
    expect(own.probabilities).toBeNear(builtIn.probabilities.flat(), 1e-8);
    expect(own.comparisons[0].tests.difference.statistic).toBeNear(
      builtIn.comparisons[0].tests.difference.statistic,
      1e-7,
    );
  });

  test.each(["reference", "sum"])(
    "a saturated model has the general fitter's coefficients under %s contrasts",
    (contrasts) => {
      const cube = { vars: ["a", "b", "c"], levels: { a: range(3), b: range(2), c: range(4) } };
      const full = range(4).map((l) => range(24).map((j) => (l * j * j + j) % 7 || 2));
      for (const [rows, shape] of [
        [alleles],
        [alleles.map((row) => [...row, 0])],
        [alleles.map((row) => [0, ...row])],
        [full, cube],
        [full.map((row) => row.with(13, 0)), cube],
      ]) {
        const { coefficients, variables, observed, designEffect, model } = fit(rows, { ...shape, contrasts });
        const general = fitLoglinear({ variables, counts: observed }, { model, contrasts }).coefficients.slice(1);
        const fields = (table, scale) =>
          table.map(({ term, estimate, standardError }) => [term, estimate, standardError && scale * standardError]);
        expect(fields(coefficients, 1)).toBeNear(fields(general, Math.sqrt(designEffect)), 1e-9, 1e-12);
      }
    },
  );

  test("a saturated model of 10,000 cells has its log odds ratios", () => {
    const rows = range(3).map((l) => range(10_000).map((j) => 1 + ((l * j) % 5)));
    const { coefficients, observed } = fit(rows, { vars: ["a", "b"], levels: { a: range(100), b: range(100) } });
    expect(coefficients.find(({ term }) => term === "a=7:b=40").estimate).toBeNear(
      Math.log((observed[6][39] * observed[0][0]) / (observed[6][0] * observed[0][39])),
      1e-9,
      1e-12,
    );
  });

  test("distances are Pearson's statistic of each cluster over its df", () => {
    const { distances } = fit(
      [
        [3, 1, 0],
        [1, 3, 0],
        [0, 0, 4],
      ],
      { distances: true },
    );
    expect(distances.map(({ distance }) => distance)).toBeNear([1.75, 1.75, 4]);
  });

  test.each(OVERDISPERSED_FAMILIES)("the %s likelihood recovers its correlation, and finds both ends", (family) => {
    for (const [size, truth] of [
      [6, 0.4],
      [50_000, 1e-4],
    ]) {
      const r = family === "n-inflated" ? 0.4 : truth;
      const rows = overdispersedMultinomial({ family, probabilities: [5, 3, 2], intraclusterCorrelation: r }).sample(
        Array(150).fill(size),
        { seed: 3 },
      );
      const { intraclusterCorrelation, standardError, converged } = fit(rows, { family, likelihood: true }).likelihood;
      expect(converged).toBe(true);
      expect(standardError).toBeLessThan(r / 4);
      expect(Math.abs(intraclusterCorrelation - r)).toBeLessThan(4 * standardError);
    }
    const even = fit(
      [
        [2, 2],
        [2, 2],
        [3, 3],
      ],
      { family, likelihood: true },
    );
    expect(lawOf(even).slice(0, 3)).toBeNear([0, null, Math.log((6 / 16) ** 2 * (20 / 64))]);
    expect([even.designEffect, codes(even).includes("truncated")]).toEqual([1, true]);
    const split = fit(
      [
        [5, 0],
        [2, 0],
        [0, 9],
      ],
      { family, likelihood: true },
    );
    expect(lawOf(split).slice(0, 3)).toBeNear([1, null, Math.log(4 / 27)]);
  });
});

test.each([
  [[[7, 5, 3]], {}, /only one cluster/],
  [
    [
      [1, 0],
      [0, 1],
    ],
    {},
    /size 1.*table loglinear/,
  ],
  [
    [
      [2, 0],
      [3, 0],
    ],
    {},
    /one cell/,
  ],
  [
    [
      [2, -1],
      [3, 0],
    ],
    {},
    /negative/,
  ],
  [
    [
      [2, 0.5],
      [3, 0],
    ],
    {},
    /fractional/,
  ],
  [
    [
      [2, "-"],
      [3, 1],
    ],
    {},
    /impossible/,
  ],
  [alleles, { estimator: "brier" }, /size.*pooled/],
  [alleles, square(3), /9 cells.*8 columns/],
  [alleles, { weights: "w" }, /survey loglinear/],
  [housing, { ...square(3), against: "a" }, /nested/],
  [housing, { ...square(3), estimatorLambda: -1 }, /empty/],
  [toRecords(housing), { clusters: "id", vars: ["a", "b"], model: "a + b + score(a):score(b)" }, /order/],
])("bad input %# is refused", (data, options, message) => {
  expect(() => fit(data, options)).toThrow(message);
});

import { cholesky, choleskyInverse, numericGradient, numericHessian, sum } from "@x/core";
import { expect, test } from "vitest";
import { overdispersedMultinomial } from "../overdispersed/law.js";
import { fitCmm } from "./fit-cmm.js";
import { allVectors, listedLaw, logCoefficient } from "./fixtures/listing.js";

const counts = ["a", "b", "c"];
const data = {
  a: [5, 0, 3, 1, 6, 0, 2, 0, 1, 4, 0, 2],
  b: [0, 4, 1, 1, 0, 1, 3, 0, 5, 0, 2, 2],
  c: [1, 1, 0, 4, 0, 5, 1, 4, 0, 2, 3, 2],
  x: [1, 2, 1, 4, 0, 3, 2, 2, 3, 3, 1, 0],
  g: [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1],
};
const rows = data.a.map((_, i) => counts.map((name) => data[name][i]));
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));
const repeat = (row, times) => new Array(times).fill(row);

const mixture = (family) => (y, p, theta) =>
  overdispersedMultinomial({
    family,
    probabilities: p,
    intraclusterCorrelation: (1 + Math.exp(-theta[0])) ** -2,
  }).logProbability(y);
const DEFINITIONS = {
  cmm: (y, p, theta, i) => listedLaw(sum(y), p, theta[0] + theta[1] * data.g[i]).logProbability(y),
  multinomial: (y, p) => listedLaw(sum(y), p, 1).logProbability(y),
  "dirichlet-multinomial": mixture("dirichlet-multinomial"),
  "random-clumped": mixture("random-clumped"),
  multiplicative(y, p, theta) {
    const term = ([a, b, c]) =>
      Math.exp(logCoefficient([a, b, c]) + theta[0] * a * b + theta[1] * a * c + theta[2] * b * c) *
      p[1] ** b *
      p[2] ** c;
    return Math.log(term(y) / sum(allVectors(sum(y), 3).map(term)));
  },
};
const likelihoodOf = (family) => (theta) =>
  sum(
    rows.map((y, i) =>
      DEFINITIONS[family](
        y,
        [1, Math.exp(theta[0] + theta[1] * data.x[i]), Math.exp(theta[2] + theta[3] * data.x[i])],
        theta.slice(4),
        i,
      ),
    ),
  );
const covarianceAt = (f, point) => choleskyInverse(cholesky(numericHessian(f, point).map((x) => -x)));
const estimates = ({ coefficients }) => Float64Array.from(coefficients, ({ estimate }) => estimate);

test.each(Object.keys(DEFINITIONS))("the %s fit is the maximum of its definition, with its curvature", (family) => {
  const fit = fitCmm(data, {
    counts,
    model: "x",
    family,
    dispersionModel: family === "cmm" ? "g" : undefined,
    marginals: true,
  });
  const [f, point] = [likelihoodOf(family), estimates(fit)];
  const covariance = covarianceAt(f, point);
  expect(codes(fit)).toEqual(family === "multinomial" ? [] : ["few-clusters"]);
  expect(fit.logLikelihood).toBeCloseTo(f(point), 9);
  expect([...numericGradient(f, point)]).toEqual(near([...point].fill(0), 5));
  expect(fit.coefficients.map(({ standardError }) => standardError)).toEqual(
    near(
      [...point].map((_, i) => Math.sqrt(covariance[i * point.length + i])),
      4,
    ),
  );
  const { marginals, mean, covariance: spread } = fit.patterns[0];
  const moments = [0, 1, 2].map((power) => sum(marginals[1].map((chance, y) => chance * y ** power)));
  expect(moments).toEqual(near([1, mean[1], spread[1][1] + mean[1] ** 2]));
});

test("the three tests follow their definitions", () => {
  const fit = fitCmm(data, { counts, model: "x", dispersionModel: "g" });
  const f = likelihoodOf("cmm");
  const atNull = Float64Array.of(...estimates(fitCmm(data, { counts, model: "x", family: "multinomial" })), 1, 0);
  const [score, inverse] = [numericGradient(f, atNull), covarianceAt(f, atNull)];
  const [v, [d, e]] = [
    covarianceAt(f, estimates(fit)),
    [fit.coefficients[4].estimate - 1, fit.coefficients[5].estimate],
  ];
  expect(fit.tests.likelihoodRatio).toMatchObject({
    df: 2,
    statistic: expect.closeTo(2 * (fit.logLikelihood - f(atNull)), 8),
  });
  expect(fit.tests.score.statistic).toBeCloseTo(
    sum(inverse.map((x, cell) => x * score[cell % 6] * score[Math.floor(cell / 6)])),
    3,
  );
  expect(fit.tests.wald.statistic).toBeCloseTo(
    (d * d * v[35] - 2 * d * e * v[34] + e * e * v[28]) / (v[28] * v[35] - v[34] ** 2),
    3,
  );
});

test("the fit does not depend on the baseline, on a covariate's units, or on how repeats are written", () => {
  const fit = fitCmm(data, { counts, model: "x" });
  const moved = fitCmm({ ...data, x: data.x.map((x) => 1.7e9 + 60 * x) }, { counts: ["c", "a", "b"], model: "x" });
  expect(moved.logLikelihood).toBeCloseTo(fit.logLikelihood, 6);
  expect(moved.coefficients[4].standardError).toBeCloseTo(fit.coefficients[4].standardError, 6);
  const tripled = fitCmm({ ...data, n: repeat(3, 12) }, { counts, model: "x", count: "n" });
  expect([tripled.n, tripled.logLikelihood, tripled.residualSumOfSquares]).toEqual(
    near([36, 3 * fit.logLikelihood, 3 * fit.residualSumOfSquares]),
  );
});

test("holding ν at its estimate, or giving the whole law, changes nothing", () => {
  const { logLikelihood, patterns } = fitCmm(rows);
  const { dispersion, probabilities } = patterns[0];
  expect(fitCmm(rows, { dispersion })).toMatchObject({
    logLikelihood: expect.closeTo(logLikelihood, 9),
    parameterCount: 2,
  });
  expect(fitCmm(rows, { dispersion, probabilities }).logLikelihood).toBeCloseTo(logLikelihood, 9);
});

test("a larger model is tested by its own fit", () => {
  const [smaller, larger] = [fitCmm(data, { counts, against: "x" }), fitCmm(data, { counts, model: "x" })];
  const statistic = expect.closeTo(2 * (larger.logLikelihood - smaller.logLikelihood), 8);
  expect(smaller.comparisons[0].tests.likelihoodRatio).toMatchObject({ statistic, df: 2 });
});

test("unanimous clusters give ν = −∞ and ρ = 1, with the likelihood of single trials", () => {
  const fit = fitCmm([...repeat([6, 0, 0], 5), ...repeat([0, 6, 0], 3), ...repeat([0, 0, 6], 2)], { compare: true });
  const limit = 5 * Math.log(0.5) + 3 * Math.log(0.3) + 2 * Math.log(0.2);
  expect(fit.candidates.filter(({ family }) => family !== "multinomial").map((c) => c.logLikelihood)).toEqual(
    near(repeat(limit, 4), 8),
  );
  expect(fit.candidates.map(({ dispersion }) => dispersion)).toEqual(["-Infinity", 1, 1, 1, null]);
  expect(fit.coefficients.map(({ standardError }) => standardError)).toEqual([null, null, null]);
  expect(fit.warnings[0].code).toBe("boundary");
});

test.each([
  [3, 3],
  [9, 1],
  [400, 90],
])("counts that keep to two adjacent values near %i and %i give ν = +∞, and ρ = 0", (a, b) => {
  const fit = fitCmm([...repeat([a + 1, b], 3), [a, b + 1]], { compare: true });
  expect(fit.logLikelihood).toBeCloseTo(3 * Math.log(0.75) + Math.log(0.25), 7);
  expect(fit.patterns[0]).toMatchObject({ dispersion: "Infinity", mean: near([a + 0.75, b + 0.25]) });
  expect(fit.warnings[0].code).toBe("boundary");
  const [, multinomial, dirichlet, clumped] = fit.candidates;
  for (const rival of [dirichlet, clumped]) {
    expect(rival).toMatchObject({
      dispersion: 0,
      parameterCount: 2,
      logLikelihood: expect.closeTo(multinomial.logLikelihood, 8),
    });
  }
});

test("separation is named, and the other coefficients keep their errors", () => {
  const separated = { ...data, c: data.c.map((count, i) => (data.g[i] ? count : 0)) };
  const fit = fitCmm(separated, { counts, model: "g" });
  expect(fit.coefficients.slice(2, 4).map(({ estimate }) => estimate)).toEqual(["-Infinity", "Infinity"]);
  expect(fit.warnings[0]).toEqual({ code: "separation", message: expect.stringContaining('"(Intercept)@c", "g@c"') });
  expect(fit.coefficients[4].standardError).toBeGreaterThan(0);
  expect(fit.fitted[0][2]).toBeCloseTo(0, 12);
  const unanimous = { a: [4, 0, 4, 2, 1, 4], b: [0, 4, 0, 2, 3, 0], g: ["u", "u", "u", "v", "v", "v"] };
  const partly = fitCmm(unanimous, { counts: ["a", "b"], dispersionModel: "g" });
  expect(partly.patterns.map(({ dispersion }) => typeof dispersion)).toEqual(["string", "number"]);
  expect(codes(partly)).toContain("separation");
});

test("an unseen category has probability 0, and empty rows are dropped", () => {
  const fit = fitCmm([[0, 0, 0, 0], ...rows.map((row) => [0, ...row])], { draws: 2 });
  expect(fit.logLikelihood).toBeCloseTo(fitCmm(rows).logLikelihood, 10);
  expect([fit.n, fit.rows[0], fit.fitted[0][0], fit.coefficients[0].term]).toEqual([12, 2, 0, "(Intercept)@3"]);
  expect(codes(fit)).toEqual(["dropped-rows", "empty-levels", "few-clusters"]);
  expect(fit.simulation.draws.map(sum)).toEqual([...rows, ...rows].map(sum));
});

test("the bootstrap finds the exact p-value of a tiny sample", () => {
  // Four clusters of two: the model is saturated, so the ratio is the G² of three cells against the binomial.
  const ratio = ([a, b, c]) => {
    const p = (2 * a + b) / 8;
    return (
      2 * sum([a, b, c].map((y, j) => (y > 0 ? y * Math.log(y / 4 / [p * p, 2 * p * (1 - p), (1 - p) ** 2][j]) : 0)))
    );
  };
  const exact = listedLaw(4, [1, 2, 1], 1).expectation((cells) => Number(ratio(cells) >= ratio([2, 0, 2]) - 1e-9));
  const fit = fitCmm([...repeat([2, 0], 2), ...repeat([0, 2], 2)], { resamples: 499 });
  expect(Math.abs(fit.tests.likelihoodRatio.resampledPValue - exact)).toBeLessThan(0.04);
  expect(codes(fit)).not.toContain("dropped-replicates");
});

test("a multiplicative model too large to list is skipped", () => {
  const large = rows.map((row) => [...row, ...row].map((count, j) => 20 * count + j + 1));
  expect(() => fitCmm(large, { family: "multiplicative" })).toThrow(/too large/);
  expect(codes(fitCmm(large.slice(0, 4), { compare: true }))).toContain("candidate-skipped");
});

test.each([
  [{ model: "x + twice" }, /"twice" is aliased/],
  [{ model: "x", against: "g" }, /must contain/],
  [{ dispersionModel: "0 + x" }, /intercept/],
  [{ probabilities: [1, 1, 1] }, /needs `dispersion`/],
  [{ probabilities: [1, 1], dispersion: 1 }, /length of 3/],
  [{ probabilities: [1, -1, 1], dispersion: 1 }, /negative/],
  [{ dispersion: -Infinity }, /unanimous/],
  [{ dispersion: 2, family: "random-clumped" }, /does not go with/],
  [{ counts: ["g", "other"] }, /unidentified/],
])("refuses %j", (options, message) => {
  const more = { ...data, twice: data.x.map((x) => 2 * x), other: data.g.map((g) => 1 - g) };
  expect(() => fitCmm(more, { counts, ...options })).toThrow(message);
});

test("the warning of few clusters goes by the clusters for each coefficient", () => {
  const repeated = (times) => ({ ...data, n: data.a.map(() => times) });
  expect(codes(fitCmm(repeated(4), { counts, count: "n" }))).toEqual([]);
  expect(codes(fitCmm(repeated(4), { counts, count: "n", model: "x + g" }))).toEqual(["few-clusters"]);
});

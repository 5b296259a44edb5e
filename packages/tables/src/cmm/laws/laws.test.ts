import { chiSquaredUpper, logFactorial, logSumExp, sum } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { listedLaw, logCoefficient } from "../fixtures/listing.js";
import { cmmGibbsSample } from "./gibbs.js";
import { momentsOf } from "./moments.js";
import { cmmDistribution, cmmSum } from "./multinomial-form.js";
import { cmbDistribution, cmpDistribution } from "./single-count.js";

const law = (trials, probabilities, dispersion) => cmmDistribution({ trials, probabilities, dispersion });
const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));
const laws = fc.tuple(
  fc.integer({ min: 1, max: 9 }),
  fc.array(fc.integer({ min: 1, max: 50 }), { minLength: 3, maxLength: 5 }),
  fc.integer({ min: -60, max: 150 }).map((x) => x / 10),
);
const holds = (check) =>
  fc.assert(
    fc.property(laws, ([m, p, nu]) => check(m, p, nu)),
    { numRuns: 40, seed: 1 },
  );

test("the constant and all moments of the sufficient statistic equal those of the listed law", () => {
  holds((m, p, nu) => {
    const listed = listedLaw(m, p, nu);
    const whole = cmmSum(
      m,
      p.map((x) => Math.log(x / sum(p))),
      nu,
    );
    const { mean, covariance } = momentsOf(whole);
    const statistic = (y, a) => (a < p.length ? y[a] : logCoefficient(y));
    const means = Array.from(mean, (_, a) => listed.expectation((y) => statistic(y, a)));
    expect(whole.logValue).toBeCloseTo(listed.logConstant, 9);
    expect([...mean]).toEqual(near(means));
    const products = means.flatMap((x, a) =>
      means.map((z, b) => listed.expectation((y) => (statistic(y, a) - x) * (statistic(y, b) - z))),
    );
    expect([...covariance]).toEqual(near(products));
  });
});

test("marginals, groups, conditionals and generating functions equal those of the listed law", () => {
  holds((m, p, nu) => {
    const [ours, listed] = [law(m, p, nu), listedLaw(m, p, nu)];
    const chance = (event) => listed.expectation((y) => Number(event(y)));
    expect(ours.marginals()[1][1]).toBeCloseTo(
      chance((y) => y[1] === 1),
      10,
    );
    expect(ours.marginalLogProbability([2, 0], [1, 0])).toBeCloseTo(
      Math.log(chance((y) => y[2] === 1 && y[0] === 0)),
      8,
    );
    expect(ours.groupedLogProbability([[0, 2]], [1])).toBeCloseTo(Math.log(chance((y) => y[0] + y[2] === 1)), 8);
    expect(ours.conditional([0], [1]).mean()[0]).toBeCloseTo(
      listed.expectation((y) => (y[0] === 1 ? y[1] : 0)) / chance((y) => y[0] === 1),
      8,
    );
    const t = [-0.7, 0, 1.2, -1, 0.5].slice(0, p.length);
    expect(ours.probabilityGeneratingFunction(t)).toBeCloseTo(
      listed.expectation((y) => y.reduce((x, c, j) => x * t[j] ** c, 1)),
      10,
    );
    expect(
      ours.momentGeneratingFunction(t) / listed.expectation((y) => Math.exp(sum(y.map((c, j) => c * t[j])))),
    ).toBeCloseTo(1, 10);
  });
});

test("trials are uncorrelated at ν = 1, and alike at ν = −∞", () => {
  expect(law(7, [1, 2, 3], 1).trialCorrelation().flat()).toEqual(near(new Array(9).fill(0)));
  expect(law(7, [1, 1, 1], -Infinity).trialCorrelation()[0]).toEqual(near([1, -0.5, -0.5]));
  expect(law(1, [1, 1], 2).trialCorrelation()[0]).toEqual([null, null]);
});

test.each([-1, 1])("the infinite law of sign %i is the limit, with an impossible category too", (sign) => {
  for (const m of [2, 6, 7]) {
    const [limit, far] = [law(m, [5, 0, 3, 2], sign * Infinity), listedLaw(m, [5, 0, 3, 2], sign * 150)];
    const chances = (of) => far.vectors.map((y) => Math.exp(of.logProbability(y)));
    expect(chances(limit)).toEqual(near(chances(far)));
    expect(limit.mean()[0]).toBeCloseTo(
      far.expectation((y) => y[0]),
      9,
    );
    expect(limit.probabilityGeneratingFunction([0, 1, 1, 1])).toBeCloseTo(
      far.expectation((y) => Number(y[0] === 0)),
      9,
    );
    for (let total = 0; total <= m; total++) {
      const chance = far.expectation((y) => Number(y[0] + y[3] === total));
      expect(Math.exp(limit.groupedLogProbability([[0, 3]], [total]))).toBeCloseTo(chance, 9);
    }
  }
});

test("constants stay finite far beyond the range of a double", () => {
  expect(law(20, [5, 3, 2], 40).logNormalizingConstant).toBeCloseTo(listedLaw(20, [5, 3, 2], 40).logConstant, 9);
  // At ν = 0 with equal p the law is uniform, here on about 1e333 vectors.
  const [m, k] = [800, 400];
  const logCount = logFactorial(m + k - 1) - logFactorial(m) - logFactorial(k - 1);
  expect(law(m, new Array(k).fill(1), 0).logNormalizingConstant).toBeCloseTo(logCount - m * Math.log(k), 8);
  const multinomial = law(
    1000,
    Array.from({ length: 20 }, (_, j) => j + 1),
    1,
  );
  expect(multinomial.logNormalizingConstant).toBeCloseTo(0, 9);
  expect(multinomial.covariance()[19][3]).toBeCloseTo((-1000 * 20 * 4) / 210 ** 2, 8);
});

test("the published fit to Mosimann's pollen has the published means (Morris, Raim and Sellers 2020, table 4)", () => {
  const mean = law(100, [0.463326, 0.113873, 0.250385, 0.172416], 0.253042).mean();
  expect(mean).toEqual(near([86.27, 1.41, 9.07, 3.25], 2));
});

test.each([-1, 0.3, 3])("exact draws follow the law at ν = %f", (nu) => {
  const listed = listedLaw(4, [4, 3, 3], nu);
  const draws = law(4, [4, 3, 3], nu).sample(5000).map(String);
  const terms = listed.vectors.map((y) => {
    const expected = 5000 * Math.exp(listed.logProbability(y));
    return (draws.filter((draw) => draw === String(y)).length - expected) ** 2 / expected;
  });
  expect(chiSquaredUpper(sum(terms), terms.length - 1)).toBeGreaterThan(0.001);
});

test("the Gibbs sampler finds the mean for a positive ν, and stays in its corner for a very negative one", () => {
  const chain = cmmGibbsSample({ trials: 8, probabilities: [5, 3, 2], dispersion: 2 }, { count: 3000, burnIn: 20 });
  expect(sum(chain.map(([y]) => y)) / 3000).toBeCloseTo(
    listedLaw(8, [5, 3, 2], 2).expectation(([y]) => y),
    1,
  );
  const stuck = cmmGibbsSample({ trials: 20, probabilities: [35, 35, 20, 10], dispersion: -3 }, { count: 200 });
  expect(stuck.every(([y]) => y >= 19)).toBe(true);
});

test("the binomial form is the binomial at ν = 1", () => {
  const binomial = cmbDistribution({ trials: 3, probability: 0.5, dispersion: 1 });
  expect([binomial.mean(), binomial.variance(), binomial.cdf(1.5), binomial.cdf(-1), binomial.probability(4)]).toEqual(
    near([1.5, 0.75, 0.5, 0, 0]),
  );
  expect([0, 0.125, 0.5, 0.51, 1].map(binomial.quantile)).toEqual([0, 0, 1, 2, 3]);
  expect(sum(binomial.sample(4000)) / 4000).toBeCloseTo(1.5, 1);
});

test.each([
  [-0.3, 0],
  [1, 0.3],
  [2, 1],
  [30, 6],
  [-4, 2],
])("the Poisson form at log λ = %f and ν = %f equals its long sum", (logRate, dispersion) => {
  const logs = Array.from({ length: 1000 }, (_, y) => y * logRate - dispersion * logFactorial(y));
  const chances = logs.map((log) => Math.exp(log - logSumExp(logs)));
  const mean = sum(chances.map((p, y) => p * y));
  const ours = cmpDistribution({ logRate, dispersion });
  const expected = [
    logSumExp(logs),
    mean,
    sum(chances.map((p, y) => p * (y - mean) ** 2)),
    sum(chances.slice(0, Math.floor(mean) + 1)),
  ];
  expect([ours.logNormalizingConstant, ours.mean(), ours.variance(), ours.cdf(mean)]).toEqual(near(expected, 8));
  expect(ours.logProbability(300)).toBeCloseTo(logs[300] - logSumExp(logs), 8);
  expect(ours.cdf(ours.quantile(0.9))).toBeGreaterThanOrEqual(0.9);
  expect(ours.cdf(ours.quantile(0.9) - 1)).toBeLessThan(0.9);
});

test("the Poisson form holds where its constant overflows", () => {
  // The mean is λ^(1/ν) − (ν − 1)/(2ν), to the order of its reciprocal (Shmueli et al. 2005).
  expect(cmpDistribution({ logRate: 5.25, dispersion: 0.4 }).mean()).toBeCloseTo(Math.exp(5.25 / 0.4) + 0.75, 4);
});

test("bad parameters are refused", () => {
  expect(() => law(3, [1, -1], 1)).toThrow(/`probabilities`/);
  expect(() => law(2.5, [1, 1], 1)).toThrow(/`trials`/);
  expect(() => law(3, [1, 1], 1).logProbability([3])).toThrow(/length of 2/);
  expect(() => law(3, [1, 1], 1).conditional([0], [4])).toThrow(/possible/);
  expect(() => cmpDistribution({ logRate: 0, dispersion: 0 })).toThrow(/negative/);
  expect(() => cmpDistribution({ logRate: 50, dispersion: 0.1 })).toThrow(/too wide/);
});

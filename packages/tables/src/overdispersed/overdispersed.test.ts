import { numericGradient, sum } from "@x/core";
import { describe, expect, test } from "vitest";
import {
  OVERDISPERSED_FAMILIES,
  overdispersedLikelihood,
  overdispersedMultinomial,
  toSparseClusters,
  zeroInflatedBinomial,
} from "../index.js";

const probabilities = [0.5, 0.3, 0, 0.2];
const range = (length) => Array.from({ length }, (_, i) => i);
const outcomes = (m) => range(m + 1).flatMap((a) => range(m - a + 1).map((b) => [a, b, 0, m - a - b]));

describe.each(OVERDISPERSED_FAMILIES)("%s", (family) => {
  const lawAt = (intraclusterCorrelation) =>
    overdispersedMultinomial({ family, probabilities, intraclusterCorrelation });

  test.each([0, 1e-15, 0.3, 0.9999, 1])("the mass has the stated moments at r = %d", (r) => {
    for (const m of [0, 1, 5, 70]) {
      const law = lawAt(r);
      const ys = outcomes(m);
      const masses = ys.map((y) => Math.exp(law.logProbability(y)));
      const mean = (f) => sum(ys.map((y, i) => masses[i] * f(y)));
      const scale = m * (1 + (m - 1) * r);
      expect(mean(() => 1)).toBeNear(1, 1e-11);
      expect(mean((y) => y[1])).toBeNear(0.3 * m, 1e-11);
      expect(mean((y) => (y[1] - 0.3 * m) ** 2)).toBeNear(scale * 0.21, 1e-10);
      expect(mean((y) => (y[0] - 0.5 * m) * (y[1] - 0.3 * m))).toBeNear(-scale * 0.15, 1e-10);
    }
    expect(lawAt(r).logProbability([1, 0, 1, 0])).toBe(-Infinity);
  });

  test.each([0, 0.3, 0.9999, 1])("draws follow the mass at r = %d", (r) => {
    const law = lawAt(r);
    const draws = law.sample(Array(5000).fill(3), { seed: 2 }).map(String);
    let seen = 0;
    for (const y of outcomes(3)) {
      const expected = 5000 * Math.exp(law.logProbability(y));
      const count = draws.filter((draw) => draw === String(y)).length;
      expect(Math.abs(count - expected)).toBeLessThanOrEqual(4 * Math.sqrt(expected) + (expected > 0 ? 1 : 0));
      seen += count;
    }
    expect(seen).toBe(5000);
  });

  test.each([0.001, 0.4, 0.95])("the derivatives are exact at rho = %d, and frequencies repeat clusters", (rho) => {
    const rows = [3, 0, 1, 0, 0, 0, 0, 4, 0, 200, 90, 70, 0, 0, 1];
    const likelihood = overdispersedLikelihood(family, { ...toSparseClusters(rows, 3), frequencies: [2, 1, 1, 1, 1] });
    const softmax = (x) => x.slice(0, 3).map((v) => Math.exp(v) / sum(x.slice(0, 3).map(Math.exp)));
    const point = Float64Array.of(0.5, -0.2, -0.4, rho);
    const gradient = new Float64Array(3);
    const { value, slope } = likelihood(softmax(point), rho, gradient);
    const numeric = numericGradient((x) => likelihood(softmax(x), x[3]).value, point, [1, 1, 1, Math.min(rho, 0.1)]);
    expect([...gradient, slope]).toBeNear([...numeric], 1e-6, 5e-5);
    const repeated = overdispersedLikelihood(family, toSparseClusters([3, 0, 1, ...rows], 3));
    expect(repeated(softmax(point), rho).value).toBeNear(value);
  });
});

test.each([
  ["dirichlet-multinomial", 1e-15, -38.15567381435598],
  ["dirichlet-multinomial", 1e-6, -35.828319150946506],
  ["dirichlet-multinomial", 0.01, -18.56290631894485],
  ["dirichlet-multinomial", 0.9999, -41.45902177733412],
  ["random-clumped", 1e-15, -38.15567381435594],
  ["random-clumped", 1e-6, -36.114996013947646],
  ["random-clumped", 0.01, -742.0363091347051],
  ["random-clumped", 0.9999, -471152.45215102757],
])("a cluster of 100,000 has the log mass that mpmath gives: %s at %d", (family, intraclusterCorrelation, expected) => {
  const law = overdispersedMultinomial({ family, probabilities: [5, 3, 2], intraclusterCorrelation });
  expect(law.logProbability([49000, 31000, 20000])).toBeNear(expected, 1e-12, 1e-9);
});

test("the zero-inflated binomial has the moments of theorem 1.1", () => {
  const law = zeroInflatedBinomial({ trials: 6, probability: 0.3, weight: 0.8 });
  const mean = (f) => sum(range(8).map((y) => Math.exp(law.logProbability(y)) * f(y)));
  const variance = 6 * 0.24 * 0.76 * (1 + 5 * law.intraclusterCorrelation);
  expect([mean(() => 1), mean((y) => y), mean((y) => (y - 1.44) ** 2)]).toBeNear([1, 1.44, variance]);
  expect([law.mean(), law.variance()]).toBeNear([1.44, variance]);
  expect(sum(law.sample(4000)) / 4000).toBeNear(1.44, 0, 4 * Math.sqrt(variance / 4000));
  expect(zeroInflatedBinomial({ trials: 2, probability: 1, weight: 1 }).logProbability(0)).toBe(-Infinity);
});

test("bad parameters and counts are refused", () => {
  expect(() => overdispersedMultinomial({ probabilities, intraclusterCorrelation: -0.1 })).toThrow(/not negative/);
  expect(() => overdispersedMultinomial({ probabilities: [0, 0], intraclusterCorrelation: 0 })).toThrow(/positive/);
  const law = overdispersedMultinomial({ probabilities, intraclusterCorrelation: 0 });
  expect(() => law.logProbability([1, 2])).toThrow(/one count for each/);
  expect(() => law.logProbability([1, 2, 0, 0.5])).toThrow(/whole/);
});

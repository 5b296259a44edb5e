import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  betaLower,
  categoricalSampler,
  chiSquaredUpper,
  drawBeta,
  drawDirichlet,
  drawExponential,
  drawGamma,
  drawPoisson,
  fixedMarginsSampler,
  gammaLower,
  logBinomialProbability,
  logHypergeometricProbability,
  logPoissonProbability,
  mean,
  multinomialSampler,
  normalUpper,
  RandomStream,
  shuffle,
  variance,
} from "../index.js";
import { drawBinomial } from "./counts.js";
import { drawHypergeometric } from "./hypergeometric.js";

const DRAWS = 100_000;

/** Pearson's p-value for draws of whole numbers, with neighbours pooled until each class expects 50. */
function pValueOfFit(draw, probability, from, to) {
  const seen = new Map();
  for (let i = 0; i < DRAWS; i++) {
    const x = draw(i);
    seen.set(x, (seen.get(x) ?? 0) + 1);
  }
  let [statistic, classes, observed, expected, counted] = [0, 0, 0, 0, 0];
  for (let x = from; x <= to; x++) {
    observed += seen.get(x) ?? 0;
    expected += DRAWS * probability(x);
    if (expected < 50 && x < to) continue;
    if (expected > 1) [statistic, classes] = [statistic + (observed - expected) ** 2 / expected, classes + 1];
    [counted, observed, expected] = [counted + observed, 0, 0];
  }
  expect(counted).toBe(DRAWS);
  return chiSquaredUpper(statistic, classes - 1);
}

describe("streams", () => {
  const one = new RandomStream(7);
  const pair = (a, b) => 16 * a.integer(16) + b.integer(16);
  test.each([
    ["successive draws", () => pair(one, one)],
    ["low bits", () => Math.floor(one.uniform() * 2 ** 48) % 256],
    ["first draws of neighbouring streams", (i) => pair(new RandomStream(1, 2 * i), new RandomStream(1, 2 * i + 1))],
    ["first draws of neighbouring seeds", (i) => pair(new RandomStream(2 * i), new RandomStream(2 * i + 1))],
    ["seed and index swapped", (i) => pair(new RandomStream(i + 9, 3), new RandomStream(3, i + 9))],
    ["normal draws", () => Math.floor(256 * normalUpper(one.normal()))],
  ])("%s are uniform and independent", (_, draw) => {
    const p = pValueOfFit(draw, () => 1 / 256, 0, 255);
    expect(p).toBeGreaterThan(1e-3);
    expect(p).toBeLessThan(1 - 1e-3);
  });

  test("a seed must be whole", () => expect(() => new RandomStream(0.5)).toThrow(/`seed` must be a whole number/));
});

test.each([
  [1, 0.5],
  [12, 0.9],
  [20, 0.5],
  [50, 0.001],
  [900, 0.01],
  [900, 0.988],
  [9000, 0.5],
  [40_000, 0.3],
  [1e12, 2e-9],
  [1e10, 1e-6],
])("binomial draws of %d at %d follow their law", (trials, p) => {
  const random = new RandomStream(2);
  const law = (x) => Math.exp(logBinomialProbability(x, trials - x, p, 1 - p));
  expect(pValueOfFit(() => drawBinomial(random, trials, p), law, 0, Math.min(trials, 20_000))).toBeGreaterThan(1e-3);
});

test.each([
  [4, 4, 4],
  [30, 5, 28],
  [1, 900, 450],
  [500, 9000, 700],
  [2100, 2100, 2100],
  [6e5, 3e7, 6e5],
  [1e6, 1e6, 19_000],
  [18_000, 3e6, 15e5],
  [30_000, 40_000, 35_000],
  [2e5, 1e10, 1e8],
])("hypergeometric draws from %d + %d of %d follow their law", (marked, unmarked, draws) => {
  const random = new RandomStream(3);
  const law = (x) => Math.exp(logHypergeometricProbability(x, marked, unmarked, draws));
  const draw = () => drawHypergeometric(random, marked, unmarked, draws);
  expect(pValueOfFit(draw, law, 0, Math.min(marked, draws, 20_000))).toBeGreaterThan(1e-3);
});

test("inversion spends on each hypergeometric count exactly its probability, at every small size", () => {
  const STEPS = 400;
  for (let total = 2; total <= 16; total++) {
    for (let marked = 1; marked < total; marked++) {
      for (let draws = 1; draws < total; draws++) {
        const seen = new Array(draws + 1).fill(0);
        for (let k = 0; k < STEPS; k++) {
          seen[drawHypergeometric({ uniform: () => (k + 0.5) / STEPS }, marked, total - marked, draws)]++;
        }
        const law = (x) => Math.exp(logHypergeometricProbability(x, marked, total - marked, draws));
        expect(Math.max(...seen.map((count, x) => Math.abs(count - STEPS * law(x))))).toBeLessThanOrEqual(1 + 1e-9);
      }
    }
  }
});

test("random tables keep any margins, small or huge", () => {
  const counts = fc.oneof(fc.nat(3), fc.nat(30_000), fc.integer({ min: 0, max: 1e14 }));
  fc.assert(
    fc.property(fc.array(counts, { minLength: 4, maxLength: 4 }), fc.nat(), ([a, b, c, d], seed) => {
      const table = fixedMarginsSampler([a + b, c + d], [a + c, b + d])(new RandomStream(seed));
      const [w, x, y, z] = table;
      expect([w + x, y + z, w + y, Math.min(...table) >= 0]).toEqual([a + b, c + d, a + c, true]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("hypergeometric draws from billions have the right mean and variance", () => {
  const random = new RandomStream(11);
  const z = Array.from({ length: 20_000 }, () => (drawHypergeometric(random, 2e9, 2e9, 2e9) - 1e9) / Math.sqrt(2.5e8));
  expect(Math.abs(mean(z))).toBeLessThan(4 / Math.sqrt(z.length));
  expect(Math.abs(variance(z) - 1)).toBeLessThan(4 * Math.sqrt(2 / z.length));
});

test("a late cell of a multinomial is binomial", () => {
  const [draw, random] = [multinomialSampler(40, [1, 0, 5, 3, 1]), new RandomStream(4)];
  const law = (x) => Math.exp(logBinomialProbability(x, 40 - x, 0.3, 0.7));
  expect(pValueOfFit(() => draw(random)[3], law, 0, 40)).toBeGreaterThan(1e-3);
});

test("random tables keep their margins, and a late cell is hypergeometric", () => {
  const [draw, random] = [fixedMarginsSampler([10, 20, 30], [25, 35]), new RandomStream(5)];
  const [a, b, c, d, e, f] = draw(random);
  expect([a + b, c + d, e + f, a + c + e]).toEqual([10, 20, 30, 25]);
  const law = (x) => Math.exp(logHypergeometricProbability(x, 35, 25, 30));
  expect(pValueOfFit(() => draw(random)[5], law, 0, 30)).toBeGreaterThan(1e-3);
});

test.each([0.02, 3.7, 10, 800, 9000])("Poisson draws of mean %d follow their law", (mean) => {
  const random = new RandomStream(6);
  const law = (x) => Math.exp(logPoissonProbability(x, mean));
  expect(pValueOfFit(() => drawPoisson(random, mean), law, 0, 12_000)).toBeGreaterThan(1e-3);
});

const betaCdf = (x, a, b) => betaLower(x, 1 - x, a, b);
test.each([
  ["exponential", (random) => -Math.expm1(-3 * drawExponential(random, 3))],
  ["gamma of shape 0.05", (random) => gammaLower(drawGamma(random, 0.05), 0.05)],
  ["gamma of shape 1", (random) => gammaLower(drawGamma(random, 1), 1)],
  ["gamma of shape 40", (random) => gammaLower(2 * drawGamma(random, 40, 2), 40)],
  ["beta", (random) => betaCdf(drawBeta(random, 0.4, 3), 0.4, 3)],
  ["Dirichlet", (random) => betaCdf(drawDirichlet(random, [2, 0, 0.5, 1])[2], 0.5, 3)],
])("%s draws are uniform through their cdf", (_, draw) => {
  const random = new RandomStream(7);
  expect(
    pValueOfFit(
      () => Math.floor(64 * draw(random)),
      () => 1 / 64,
      0,
      63,
    ),
  ).toBeGreaterThan(1e-3);
});

test("a Dirichlet draw with tiny parameters falls on a corner, each in its share", () => {
  const random = new RandomStream(8);
  const draw = () => Math.round(drawDirichlet(random, [3e-8, 1e-8])[1]);
  expect(pValueOfFit(draw, (x) => [0.75, 0.25][x], 0, 1)).toBeGreaterThan(1e-3);
});

test("categorical draws follow their weights, and skip those of 0", () => {
  const weights = [0, 5, 0, 0, 1, 0.5, 3.5, 0];
  const [draw, random] = [categoricalSampler(weights), new RandomStream(9)];
  expect(
    pValueOfFit(
      () => draw(random),
      (x) => weights[x] / 10,
      1,
      6,
    ),
  ).toBeGreaterThan(1e-3);
});

test.each([4, 2])("shuffling %d places of 4 gives every arrangement one chance", (count) => {
  const [random, seen] = [new RandomStream(10), new Map()];
  const draw = () => {
    const key = shuffle(random, [1, 2, 3, 4], count).slice(0, count).join();
    if (!seen.has(key)) seen.set(key, seen.size);
    return seen.get(key);
  };
  const arrangements = count === 4 ? 24 : 12;
  expect(pValueOfFit(draw, () => 1 / arrangements, 0, arrangements - 1)).toBeGreaterThan(1e-3);
});

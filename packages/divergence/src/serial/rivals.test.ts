import { sum, variance } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { serialTest } from "../index.js";
import { lynx, lynxResiduals } from "./fixtures/lynx.js";
import { codes, rejectionRate, simulate } from "./fixtures/series.js";

const rivals = (series, options = {}) => serialTest(series, { compare: true, resamples: 0, ...options }).tests;
const range = (length) => Array.from({ length }, (_, i) => i);

// From R's Box.test and tseries. Table 9 of Ashtari Nezhad (2025) prints both BDS p-values.
test.each([
  [lynx, [68.79149956629, 7.744690889311e-15, 5.118320534418, 3.082683750417e-7, -6.397152405347]],
  [lynxResiduals, [0.5252792589311, 0.9133035863465, 2.881976340702, 0.003951894056114, -2.634121578672]],
])("lynx series %# agrees with R, on any scale", (series, expected) => {
  for (const scale of [1, 1e300, 1e-300]) {
    const { ljungBox, bds, runs } = rivals(series.map((x) => x * scale));
    [ljungBox.statistic, ljungBox.pValue, bds.statistic, bds.pValue, runs.statistic].forEach((value, i) => {
      expect(value / expected[i]).toBeCloseTo(1, 7);
    });
  }
});

function plainBds(x, m) {
  const words = range(x.length - m + 1);
  const [size, radius] = [words.length, 2 * Math.sqrt(variance(x))];
  const isClose = (i, j, places) => i !== j && range(places).every((l) => Math.abs(x[i + l] - x[j + l]) <= radius);
  const [r, whole] = [1, m].map((places) => words.map((i) => words.filter((j) => isClose(i, j, places)).length));
  const [c, share] = [r, whole].map((counts) => sum(counts) / (size * (size - 1)));
  const k = sum(r.map((count) => count * (count - 1))) / (size * (size - 1) * (size - 2));
  const middle = sum(range(m - 1).map((j) => k ** (m - j - 1) * c ** (2 * j + 2)));
  const v = 4 * (k ** m + 2 * middle + (m - 1) ** 2 * c ** (2 * m) - m * m * k * c ** (2 * m - 2));
  return (Math.sqrt(size) * (share - c ** m)) / Math.sqrt(v);
}

function plainEntropy(x, m) {
  const words = range(x.length - m + 1);
  const patterns = words.map((i) => String(range(m).sort((a, b) => x[i + a] - x[i + b] || a - b)));
  const shares = [...new Set(patterns)].map((p) => patterns.filter((other) => other === p).length / words.length);
  return 2 * words.length * (sum(range(m).map((k) => Math.log(k + 1))) + sum(shares.map((p) => p * Math.log(p))));
}

test("BDS and permutation entropy match their definitions, with ties", () => {
  const check = (n, m, seed) => {
    const series = simulate(n, seed, (random) => Math.round(3 * random.normal()));
    const { bds, permutationEntropy } = rivals(series, { wordLength: m, symbols: 2 });
    expect(bds.statistic).toBeCloseTo(plainBds(series, m), 6);
    expect(permutationEntropy.statistic).toBeCloseTo(plainEntropy(series, m), 8);
  };
  const cases = [fc.integer({ min: 64, max: 130 }), fc.integer({ min: 2, max: 6 }), fc.nat()];
  fc.assert(fc.property(...cases, check), { seed: 1, numRuns: 40 });
});

test("a rising series has one pattern, and the least p-value of 999 shuffles", () => {
  expect(serialTest(range(100), { compare: true }).tests.permutationEntropy).toEqual({
    statistic: expect.closeTo(2 * 98 * Math.log(6), 10),
    df: null,
    pValue: null,
    resampledPValue: 0.001,
  });
});

test("permutation entropy holds the level, on continuous and on tied noise", () => {
  for (const draw of [undefined, (random) => random.integer(3)]) {
    const pValue = (seed) =>
      rivals(simulate(60, seed, draw), { resamples: 19, seed: -1 - seed }).permutationEntropy.resampledPValue;
    // Three standard errors.
    expect(Math.abs(rejectionRate(1000, pValue) - 0.05)).toBeLessThan(0.021);
  }
});

test("a rival that does not exist is null, with a warning", () => {
  const series = range(60).map((i) => Number(i % 15 < 8));
  const result = serialTest(series, { compare: true, symbols: 2 });
  expect(result.tests).toMatchObject({ runs: null, bds: null });
  expect(codes(result)).toEqual(["undefined-result", "undefined-result"]);
});

test("on a short series the BDS test is warned of, and gets a permutation p-value", () => {
  const { tests, warnings } = serialTest(lynx, { compare: true, resamples: 99 });
  expect([tests.bds.resampledPValue, warnings.map(({ code }) => code)]).toEqual([0.01, ["small-sample"]]);
  const long = serialTest(
    range(1000).map((t) => Math.sin(t * t)),
    { compare: true, resamples: 9 },
  );
  expect([long.tests.bds.resampledPValue, long.warnings]).toEqual([undefined, []]);
});

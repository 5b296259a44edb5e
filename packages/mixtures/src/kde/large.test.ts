import { mean, normalDensity, normalUpper, RandomStream } from "@x/core";
import { expect, test } from "vitest";
import { toDistribution } from "../distribution/distribution.js";
import { flatRows } from "../sample/cloud.js";
import { fitKde } from "./kde.js";
import { visitPairs, visitPairsWithin } from "./pairs.js";

const normals = (count, seed) => {
  const random = new RandomStream(seed);
  return new Float64Array(count).map(() => random.normal());
};

test.each([[[0.1, 2.5]], [[0.1, 9]]])("a long column is exact at %j, in its bulk and far out", (at) => {
  const values = normals(30_000, 1).map((x) => Math.max(-3, Math.min(3 + x / 1e4, x)));
  const { density, cdf } = fitKde(values, { bandwidth: 0.2, at, grid: 0 });
  expect(density).toBeNear(
    at.map((a) => mean(values.map((x) => normalDensity((a - x) / 0.2) / 0.2))),
    1e-9,
  );
  expect(cdf).toBeNear(
    at.map((a) => mean(values.map((x) => normalUpper((x - a) / 0.2)))),
    1e-9,
  );
});

test("a rule on a long column, which is condensed, is that on its counts, which are not", () => {
  const values = normals(6000, 2).map((x) => Math.exp(x / 2));
  for (const bandwidth of ["sj", "plug-in", "ucv"]) {
    const counted = fitKde(values, { bandwidth, count: values.map(() => 2), grid: 0 });
    expect(fitKde([...values, ...values], { bandwidth, grid: 0 }).bandwidth).toBeNear(counted.bandwidth, 1e-4);
  }
});

test("sums over the lags of a binned plane are those over its pairs, with a wild row too", () => {
  const x = normals(2100, 3).map((value, i) => (i === 0 ? 1e7 : 3 * value));
  const cloud = flatRows([x, normals(2100, 4).map((value, i) => 2 * value + x[i] / 2)]);
  const [binned, direct] = [
    [0, 0],
    [0, 0],
  ];
  const into = (totals) => (z, q, weight) => {
    totals[0] += weight * Math.exp(-q / 2);
    totals[1] += weight * Math.exp(-q / 2) * z[0] * z[1];
  };
  visitPairsWithin(cloud, 7, 1e8, into(binned));
  visitPairs(cloud, 7, into(direct));
  expect(binned).toBeNear(direct, 0, 1e-4 * direct[0]);
});

test("the surface and the modes of a large plane are those of its density", () => {
  const x = normals(2500, 5).map((value, i) => value + 5 * (i % 2));
  const y = normals(2500, 6).map((value, i) => value + x[i]);
  const fit = fitKde({ x, y }, { columns: ["x", "y"], grid: 25 });
  const { pdf } = toDistribution(fit);
  const highest = Math.max(...fit.modes.map(({ density }) => density));
  expect(fit.grid.density).toBeNear(
    fit.grid.x.map((a) => fit.grid.y.map((b) => pdf([a, b]))),
    0,
    2e-5 * highest,
  );
  expect(fit.modes.filter(({ density }) => density > highest / 2)).toHaveLength(2);
  for (const {
    location: [a, b],
    density,
  } of fit.modes) {
    for (const [u, v] of [
      [1e-5, 0],
      [-1e-5, 0],
      [0, 1e-5],
      [0, -1e-5],
    ])
      expect(pdf([a + u, b + v])).toBeLessThan(density);
  }
});

test("bands mark and warn of a point with few rows near it, and of too few resamples", () => {
  const values = normals(200, 7);
  const codes = (options) => fitKde(values, { resamples: 79, grid: 40, ...options }).warnings.map(({ code }) => code);
  expect(fitKde(values, { resamples: 199, at: [0, 3.5], grid: 0 }).bands.at.sparse).toEqual([false, true]);
  expect(fitKde([1], { bandwidth: 1, resamples: 99, at: 1, grid: 0 }).bands.at.sparse).toEqual([true]);
  expect([{ at: 0 }, { at: 3.5 }, { bandwidth: 0.003 }, { resamples: 20 }].map(codes)).toEqual([
    [],
    ["small-sample"],
    ["small-sample"],
    ["unreliable"],
  ]);
});

test.each([
  ["a wild value", (x, i) => (i === 7 ? 1e12 : x), []],
  [
    "a value in just over a fifth of the rows, evenly spread",
    (x, i) => (i % 5 === 0 || i === 2 ? 0.5 : x),
    ["heavy-ties"],
  ],
  ["a gap", (x, i) => (i === 20_000 ? Number.NaN : 1e6 + x), ["dropped-rows"]],
])("a long column with %s gives the same with and without WebAssembly", (_, change, codes) => {
  const values = normals(20_001, 8).map(change);
  const run = () => ["sj", "scott"].map((bandwidth) => fitKde(values, { bandwidth, quantiles: 0.3, grid: 0 }));
  const [fast, plain] = [run(), withoutSimd(run)];
  const numbersOf = (fits) => fits.flatMap(({ bandwidth, quantiles }) => [bandwidth, ...quantiles]);
  expect(numbersOf(fast)).toBeNear(numbersOf(plain), 1e-9);
  expect(fast[0].warnings.map(({ code }) => code)).toEqual(codes);
});

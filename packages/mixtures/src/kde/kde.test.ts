import { integrate, mean, normalDensity, normalQuantile, RandomStream, variance } from "@x/core";
import { describe, expect, test } from "vitest";
import { toDistribution } from "../distribution/distribution.js";
import { KERNEL_NAMES, kernelNamed } from "../kernel/kernels.js";
import { hermite, PairSums } from "../kernel/pair-sums.js";
import { eruptions, faithful } from "../mixture/fixtures/datasets.js";
import { expectCoherent } from "../testing/coherent.js";
import { fitKde } from "./kde.js";
import { BANDWIDTH_RULES } from "./rules.js";

const normals = (count, seed = 1) => {
  const random = new RandomStream(seed);
  return Array.from({ length: count }, () => random.normal());
};
const codes = (fit) => fit.warnings.map(({ code }) => code);
const direct = (data, h, x) => mean(data.map((value) => normalDensity((x - value) / h) / h));
const few = [0.05, 0.2, 0.25, 0.7, 1.3, 1.9];

describe("bandwidth rules", () => {
  // R 4.2.2: bw.SJ, bw.ucv and bw.bcv with nb = 1e5 and tol = 1e-8; KernSmooth's dpik with gridsize = 20001.
  test.each([
    ["sj", 0.139684, 1e-4],
    ["plug-in", 0.165534, 1e-4],
    ["ucv", 0.103181, 1e-3],
    ["bcv", 0.157566, 1e-3],
    ["nrd0", 0.33477703446, 1e-9],
    ["nrd", 0.3942929517, 1e-9],
  ])("%s agrees with R on Old Faithful", (bandwidth, expected, tolerance) => {
    expect(fitKde(eruptions, { bandwidth, grid: 0 }).bandwidth).toBeNear(expected, tolerance);
  });

  test("binned pair sums equal direct ones, with ties, weights and wild values", () => {
    const values = new Float64Array([...normals(150).map((x) => Math.round(20 * x) / 20), 1e5, 1e5 + 0.1, -1e18]);
    const weights = values.map((_, i) => 1 + (i % 3));
    const pairs = new PairSums(() => ({ values, weights, middle: 0 }), 1);
    for (const [order, g] of [
      [0, 0.1],
      [4, 0.055],
      [6, 0.19],
      [4, 3],
    ]) {
      let total = 0;
      for (const [i, a] of values.entries()) {
        for (const [j, b] of values.entries())
          total += weights[i] * weights[j] * hermite(order, (a - b) / g) * normalDensity((a - b) / g);
      }
      expect(pairs.sum(order, g)).toBeNear(total / g ** (order + 1), 5e-5);
    }
  });

  test.each(BANDWIDTH_RULES)("%s takes counts as rows, ignores equal weights, and follows the units", (bandwidth) => {
    const data = eruptions.slice(0, 60);
    const count = data.map((_, i) => 1 + (i % 2));
    const of = (values, options) => fitKde(values, { bandwidth, grid: 0, ...options }).bandwidth;
    expect(of(data, { count })).toBeNear(of(data.flatMap((x, i) => Array(count[i]).fill(x))), 1e-6);
    expect(of(data, { weights: data.map(() => 7) })).toBeNear(of(data), 1e-6);
    expect([of(data.map((x) => 1e-7 * x)) / 1e-7, of(data.map((x) => 1e9 + x))]).toBeNear([of(data), of(data)], 1e-5);
  });

  test("a wild value leaves sj alone, and is warned of by the rules that follow the sd", () => {
    const data = [...eruptions, 1e30];
    const { bandwidth, grid, warnings } = fitKde(data);
    expect([bandwidth, grid.x.at(-1) < 7, warnings]).toEqual([expect.closeTo(0.14, 1), true, []]);
    expect(codes(fitKde(data, { bandwidth: "scott" }))).toEqual(["unreliable"]);
    expect(codes(fitKde([...faithful, [1e5, 70]], { grid: 0 }))).toEqual(["unreliable"]);
  });

  test("mostly tied data are answered, with warnings", () => {
    expect(codes(fitKde([...Array(80).fill(0), ...normals(20)], { bandwidth: "ucv" }))).toEqual([
      "heavy-ties",
      "bandwidth-at-limit",
    ]);
  });

  test("the mean ISE at a fixed bandwidth is the exact MISE of Marron and Wand (1992)", () => {
    const h = 0.4455;
    const errors = Array.from({ length: 150 }, (_, seed) => {
      const data = normals(100, seed);
      const square = toDistribution(fitKde(data, { bandwidth: h, grid: 0 })).squaredIntegral();
      return square - 2 * direct(data, Math.hypot(1, h), 0) + 0.5 / Math.sqrt(Math.PI);
    });
    expect(mean(errors)).toBeNear(0.00541, 0, 3 * Math.sqrt(variance(errors) / 150));
  });
});

describe("one column", () => {
  test.each(KERNEL_NAMES)("the bandwidth is the sd of the %s kernel", (kernel) => {
    const f = toDistribution(fitKde([3], { kernel, bandwidth: 2 }));
    expect(integrate((x) => (x - 3) ** 2 * f.pdf(x), -20, 26, { breaks: [3] }).value).toBeNear(4, 1e-7);
    expect(f.modes().map(({ location }) => location)).toBeNear([3], 1e-8);
  });

  test.each([
    { kernel: "epanechnikov" },
    { kernel: "cosine", adaptive: true },
    { lower: 0 },
    { upper: 2, kernel: "triangular" },
    { lower: 0, upper: 2, bandwidth: 1.5 },
    { lower: 0, upper: 2, bandwidth: 2, kernel: "biweight" },
    { lower: 0, boundary: "transform" },
    { upper: 2, boundary: "transform", adaptive: true },
    { lower: 0, upper: 2, boundary: "transform", kernel: "triweight" },
    { lower: 0, boundary: "linear" },
    { lower: 0, upper: 2, boundary: "linear", kernel: "cosine", adaptive: true },
  ])("the estimate is a coherent distribution with %j", (options) => {
    expectCoherent(fitKde(few, { bandwidth: 0.3, ...options }));
  });

  test("the rectangular kernel's modes are the middles of its flat tops", () => {
    const { modes } = fitKde([0, 1, 5], { kernel: "rectangular", bandwidth: 1 / Math.sqrt(3) });
    expect(modes.map(({ location, density }) => [location, density])).toBeNear(
      [
        [0.5, 1 / 3],
        [5, 1 / 6],
      ],
      1e-9,
    );
  });

  test("a bound can be a mode, and both tails keep their digits far from it", () => {
    expect(fitKde([0.1, 0.3, 4], { lower: 0, bandwidth: 0.5 }).modes[0].location).toBe(0);
    const f = toDistribution(fitKde([50], { lower: 0, upper: 100, bandwidth: 1 }));
    expect([f.quantile(1e-100), f.logPdf(0)]).toBeNear([
      50 + normalQuantile(1e-100),
      Math.log(2 * normalDensity(0)) - 1250,
    ]);
  });

  test.each(KERNEL_NAMES)("the linear boundary is the estimate of Jones and Foster with the %s kernel", (kernel) => {
    const K = toDistribution(fitKde([0], { kernel, bandwidth: 1 })).pdf;
    const reach = Math.min(9, kernelNamed(kernel).reach);
    const raw = (x) => {
      const [a0, a1, a2] = [0, 1, 2].map(
        (l) => integrate((u) => u ** l * K(u), -9, x / 0.4, { breaks: [-reach, 0, reach] }).value,
      );
      const us = few.map((value) => (x - value) / 0.4);
      const plain = mean(us.map(K)) / a0;
      return plain * Math.exp(mean(us.map((u) => ((a2 - a1 * u) * K(u)) / (a0 * a2 - a1 * a1))) / plain - 1);
    };
    const { density } = fitKde(few, { kernel, bandwidth: 0.4, lower: 0, boundary: "linear", at: [0, 0.3, 1.5] });
    expect(density.map((value) => value / density[2])).toBeNear(
      [0, 0.3, 1.5].map((x) => raw(x) / raw(1.5)),
      1e-7,
    );
  });

  test("adaptive bandwidths are Abramson's", () => {
    const logs = few.map((x) => Math.log(direct(few, 0.3, x)));
    const widths = logs.map((log) => 0.3 * Math.exp((mean(logs) - log) / 2));
    const expected = mean(few.map((x, i) => normalDensity((1 - x) / widths[i]) / widths[i]));
    expect(fitKde(few, { bandwidth: 0.3, adaptive: true, at: 1 }).density).toBeNear([expected], 1e-10);
  });

  test.each(KERNEL_NAMES)("a large sample is exact at `at`, and stored within 1e-4 of the peak, for %s", (kernel) => {
    const data = [...normals(11000), ...normals(3000, 2).map((x) => 1 + 0.002 * x), 1e7];
    const K = toDistribution(fitKde([0], { kernel, bandwidth: 0.3 })).pdf;
    const at = [-2.2, 0.33, 0.48, 1, 1.52, 1e7];
    const expected = at.map((x) => mean(data.map((value) => K(x - value))));
    const fit = fitKde(data, { kernel, bandwidth: 0.3, at, grid: 0 });
    expect(fit.density).toBeNear(expected, 1e-10);
    expect(at.map(toDistribution(fit).pdf)).toBeNear(expected, 0, 1e-4 * expected[3]);
  });

  test.each([undefined, eruptions.map((_, i) => 1 + (i % 4))])(
    "bands have the width that the terms' variance gives",
    (weights) => {
      const { bands, density } = fitKde(eruptions, { bandwidth: 0.2, at: [4.3], grid: 0, resamples: 1500, weights });
      const w = weights ?? eruptions.map(() => 1);
      const terms = eruptions.map((x, i) => (w[i] / mean(w)) * (normalDensity((4.3 - x) / 0.2) / 0.2 - density[0]));
      expect(bands.at.upper[0] - bands.at.lower[0]).toBeNear(3.92 * Math.sqrt(variance(terms) / 272), 0.08);
    },
  );
});

describe("several columns", () => {
  test("the plug-in matrix agrees with an unbinned R implementation, and follows a linear map", () => {
    const [[a, b], [, c]] = fitKde(faithful, { grid: 0 }).bandwidthMatrix;
    expect([a, b, c]).toBeNear([0.0521825651, 0.514321729, 8.99416868], 1e-5);
    const mapped = fitKde(
      faithful.map(([x, y]) => [1e-7 * x, 1e9 + 3 * x + y]),
      { grid: 0 },
    ).bandwidthMatrix;
    expect([mapped[0][0], mapped[1][1]]).toBeNear([1e-14 * a, 9 * a + 6 * b + c], 1e-5);
  });

  test("binning leaves the plug-in matrix as the exact pairs give it", () => {
    const rows = normals(1300).map((x, i, all) => [x, x * x + all[(i + 1) % 1300]]);
    const of = (data, options) => fitKde(data, { grid: 0, ...options }).bandwidthMatrix;
    expect(of(Array(8).fill(rows).flat())).toBeNear(of(rows, { count: rows.map(() => 8) }), 0.003, 1e-5);
  });

  test("the ucv matrix is a local minimum of the direct criterion", () => {
    const rows = normals(120, 3).map((x, i, all) => [x, x + all[(i + 1) % 120]]);
    const score = (bandwidth) => {
      const f = toDistribution(fitKde(rows, { bandwidth, grid: 0 }));
      const own = 1 / (2 * Math.PI * Math.sqrt(bandwidth[0][0] * bandwidth[1][1] - bandwidth[0][1] ** 2));
      return f.squaredIntegral() - 2 * (mean(rows.map(f.pdf)) - own / 120);
    };
    const { bandwidthMatrix, bandwidthRule } = fitKde(rows, { bandwidth: "ucv", grid: 0 });
    const [[a, b], [, c]] = bandwidthMatrix;
    expect(bandwidthRule).toBe("ucv");
    for (const t of [0.99, 1.01]) {
      for (const [p, q, r] of [
        [a * t, b, c],
        [a, b * t, c],
        [a, b, c * t],
      ])
        expect(
          score([
            [p, q],
            [q, r],
          ]),
        ).toBeGreaterThan(score(bandwidthMatrix));
    }
  });

  test("a large sample is exact at `at`, and stored within 1e-4 of the peak", () => {
    const second = normals(12000, 2);
    const at = [
      [0, 0],
      [1, -0.4],
      [0.2, 2],
    ];
    for (const spike of [0, 3000]) {
      const rows = normals(12000).map((x, i) => (i < spike ? [0.03 * x * x, 0.05 * second[i]] : [x, second[i]]));
      const expected = at.map(([a, b]) =>
        mean(rows.map(([x, y]) => (normalDensity((x - a) / 0.4) * normalDensity((y - b) / 0.5)) / 0.2)),
      );
      const fit = fitKde(rows, { bandwidth: [0.4, 0.5], at, grid: 0 });
      expect(fit.density).toBeNear(expected, 1e-10);
      expect(at.map(toDistribution(fit).pdf)).toBeNear(expected, 0, 1e-4 * expected[0]);
    }
  });

  test("an adaptive estimate survives JSON, and its marginal and conditional multiply to it", () => {
    const fit = fitKde(faithful, { adaptive: true, at: [[2, 55]], resamples: 20, grid: 0 });
    const f = toDistribution(JSON.parse(JSON.stringify(fit)));
    expect(f.marginal(0).pdf(2) * f.conditional([2, null]).pdf(55)).toBeNear(fit.density[0], 1e-10);
    expect(mean(f.sample(4000).map(f.pdf))).toBeNear(f.squaredIntegral(), 0.04);
    expect(fit.bands.at.lower[0]).toBeLessThan(fit.density[0]);
  });
});

test.each([
  [[2, 2], {}, /constant/],
  [[2], {}, /constant/],
  [
    [
      [1, 2],
      [2, 4],
      [3, 6],
    ],
    {},
    /collinear/,
  ],
  [few, { bandwidth: 0 }, /`bandwidth` must be/],
  [few, { bandwidth: "SJ" }, /Did you mean "sj"/],
  [few, { lower: 0.1 }, /row 1.*outside/],
  [few, { upper: 1.9, boundary: "transform" }, /row 6.*on the `upper` bound/],
  [few, { lower: 2, upper: 1 }, /must be below/],
  [few, { boundary: "linear" }, /needs a bound/],
  [few, { at: [[1, 2]] }, /one number/],
  [faithful, { kernel: "cosine" }, /one column only/],
  [faithful, { bandwidth: "sj" }, /several columns/],
  [
    faithful,
    {
      bandwidth: [
        [1, 2],
        [2, 1],
      ],
    },
    /positive definite/,
  ],
])("bad input is refused: case %#", (data, options, message) => {
  expect(() => fitKde(data, options)).toThrow(message);
});

import { drawExponential, integrate, mean, RandomStream, sum } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fitLsmde, toDistribution } from "../index.js";
import { certificateOf, normalAt, squaredDistance, twoGroups } from "../least-squares/fixtures/direct.js";
import { eruptions, faithful, iris } from "../mixture/fixtures/datasets.js";

const codes = (fit) => fit.warnings.map(({ code }) => code);

function directly(fit, rows, centres = rows) {
  const h = [fit.bandwidth].flat();
  const wider = h.map((sd) => sd * Math.SQRT2);
  const target = (centre) => mean(rows.map((row) => normalAt(row, centre, h)));
  return certificateOf(fit.components, centres, (a, b) => normalAt(a, b, wider), target);
}

function expectOptimal(fit, { objective, gap }) {
  expect(fit.converged).toBe(true);
  expect(fit.objective).toBeNear(objective, 1e-10);
  expect(gap).toBeLessThan(1.05e-9 * Math.abs(objective));
  expect(fit.gap).toBeNear(Math.max(0, gap), 0, 5e-11 * Math.abs(objective));
  expect(fit.components.every(({ weight }) => weight > 0)).toBe(true);
  expect(sum(fit.components.map(({ weight }) => weight))).toBeNear(1);
}

describe("Kim (1995)", () => {
  test.each([
    [
      0.4,
      -0.19054,
      {
        8: 0.50121,
        64: 0.108711,
        79: 0.02614,
        100: 0.153282,
        113: 0.058279,
        127: 0.035381,
        128: 0.012448,
        148: 0.104549,
      },
    ],
    [0.6, -0.0679, { 8: 0.471166, 79: 0.342314, 148: 0.186521 }],
    [1.2, -0.00826, { 8: 0.20626, 127: 0.79374 }],
    [1.6, -0.00323, { 27: 0.025579, 64: 0.191658, 79: 0.451885, 127: 0.330877 }],
  ])("table 3-5, the irises at h = %d", (bandwidth, objective, weights) => {
    const fit = fitLsmde(iris, { bandwidth });
    const weightAt = (row) => fit.components.find(({ mean }) => `${mean}` === `${iris[row - 1]}`).weight;
    expect(fit.components).toHaveLength(Object.keys(weights).length);
    expect(Object.keys(weights).map(weightAt)).toBeNear(Object.values(weights), 0, 3e-6);
    expect(fit.objective).toBeNear(objective, 0, 5e-6);
  });

  test.each([
    [0, 100, 0.5, 0.010409, 0.00731, 7.29],
    [0, 300, 1, 0.001011, 0.00105, 2.9],
    [1.5, 100, 1, 0.004627, 0.00308, 4.89],
    [1.5, 300, 1.4, 0.007066, 0.00095, 3.37],
  ])("tables 4-1 and 4-2: means ±%d, n = %d, h = %d", (shift, n, bandwidth, ise, sd, size) => {
    const truth = [-shift, shift].map((mean) => ({ weight: 0.5, mean, sd: 1 }));
    const fits = Array.from({ length: 100 }, (_, seed) =>
      fitLsmde(twoGroups(n, 1, seed, shift), { bandwidth, grid: 0 }),
    );
    // Three standard errors of the difference between two means of 100.
    expect(mean(fits.map(({ components }) => squaredDistance(components, truth)))).toBeNear(ise, 0, 0.42 * sd);
    expect(mean(fits.map(({ components }) => components.length))).toBeNear(size, 0, 0.6);
  });
});

describe("the certificate holds by direct sums", () => {
  test.each([
    [2300, 1, 0.3],
    [300, 1, 0.01],
    [500, 2, [0.5, 0.9]],
    [200, 5, 0.7],
  ])("on %d rows of %d columns", (n, dimension, bandwidth) => {
    const rows = twoGroups(n, dimension, 1);
    const fit = fitLsmde(rows, { bandwidth, grid: 0 });
    expectOptimal(fit, directly(fit, rows));
  });

  test("with ties, near ties and wild values", () => {
    const value = fc.tuple(fc.nat(12), fc.constantFrom(0, 1e-15, 1e-9, 1e-5, 0.3, -1e7)).map(([a, b]) => a + b);
    fc.assert(
      fc.property(
        fc.array(value, { minLength: 1, maxLength: 60, size: "max" }),
        fc.constantFrom(0.25, 1, 8),
        (x, bandwidth) => {
          const rows = x.map((one) => [one]);
          const fit = fitLsmde(rows, { bandwidth, grid: 0 });
          expect(fit.converged).toBe(true);
          const { objective, gap } = directly(fit, rows);
          expect(gap).toBeLessThan(1e-8 * Math.abs(objective));
        },
      ),
    );
  });

  test("on a mesh and on given centres", () => {
    const rows = eruptions.map((x) => [x]);
    const mesh = Array.from({ length: 30 }, (_, k) => [1.6 - 0.15 + (k * (3.5 + 0.3)) / 29]);
    const onMesh = fitLsmde(rows, { bandwidth: 0.2, mesh: 30 });
    expectOptimal(onMesh, directly(onMesh, rows, mesh));
    expect(fitLsmde(rows, { bandwidth: 0.2, centers: mesh.toReversed() }).objective).toBeNear(onMesh.objective, 1e-9);
  });
});

test("signed weights solve their linear equations", () => {
  for (const constraint of ["none", "sum"]) {
    const fit = fitLsmde(faithful, { bandwidth: [0.4, 6], mesh: 7, constraint, quantiles: 0.5, draws: 5 });
    const means = fit.components.map(({ mean }) => mean);
    const { objective, level, gap } = directly(fit, faithful, means);
    expect([fit.objective, gap]).toBeNear([objective, 0], 1e-9, 1e-12);
    expect(constraint === "sum" ? sum(fit.components.map(({ weight }) => weight)) - 1 : level).toBeNear(0, 0, 1e-12);
    expect([means.length, fit.gap, fit.clusters, codes(fit)]).toEqual([49, null, null, ["negative-weights"]]);
  }
});

describe("cross-validation", () => {
  const fit = fitLsmde(eruptions, { grid: 0 });

  test("agrees with an independent implementation in R", () => {
    expect(fit.bandwidth).toBeNear(0.16966585158, 1e-9);
    expect(fit.crossValidation).toHaveLength(21);
    expect(fit.crossValidation[4].iseCriterion).toBeNear(-0.36066124043, 1e-4);
    expect(fit.objective).toBeNear(-0.45095811742, 1e-8);
  });

  test.each([
    [0, 1e-9],
    [1e5, 1],
    [0, 1e12],
  ])("follows the change of units %d + %d x, in any order of the rows", (shift, scale) => {
    const moved = fitLsmde(eruptions.map((x) => shift + scale * x).reverse(), { grid: 0 });
    expect([moved.bandwidth / scale, moved.objective * scale]).toBeNear([fit.bandwidth, fit.objective], 1e-8);
  });

  test("takes counts as the repeated rows, and equal weights as none", () => {
    const distinct = [...new Set(eruptions)];
    const count = distinct.map((value) => eruptions.filter((x) => x === value).length);
    const scores = (result) => result.crossValidation.map(({ iseCriterion }) => iseCriterion);
    expect(scores(fitLsmde(distinct, { count, grid: 0 }))).toBeNear(scores(fit), 1e-9);
    expect(scores(fitLsmde(eruptions, { weights: eruptions.map(() => 7), grid: 0 }))).toBeNear(scores(fit), 1e-9);
  });

  test("is not led astray by one wild value", () => {
    const wild = fitLsmde([...eruptions, 1e14], { grid: 0 });
    expect(wild.bandwidth).toBeNear(fit.bandwidth, 0.5);
  });

  test("stops at the resolution of rounded data, and says so", () => {
    const rounded = fitLsmde([1, 2, 3, 4, 5], { count: [1e7, 3e7, 4e7, 3e7, 1e7], grid: 0 });
    expect(rounded.bandwidth).toBeGreaterThanOrEqual(0.5);
    expect(codes(rounded)).toContain("bandwidth-at-limit");
  });
});

test("weights act as repeats, a path as separate fits, and clusters pool neighbours", () => {
  const weighted = fitLsmde([0, 0.5, 10], { weights: [2, 2, 4], bandwidth: 1, bandwidthPath: [3] });
  expect(weighted.objective).toBeNear(fitLsmde([0, 0.5, 10, 10], { bandwidth: 1 }).objective, 1e-9);
  expect(weighted.bandwidthPath[0].objective).toBeNear(fitLsmde([0, 0.5, 10, 10], { bandwidth: 3 }).objective, 1e-9);
  const [a, b, c] = weighted.components.map(({ weight }) => weight);
  expect(weighted.clusters.flatMap(({ weight, mean }) => [weight, mean])).toBeNear([a + b, 0.25, c, 10], 1e-6);
});

describe("exponential kernels", () => {
  const lifetimes = (n) => {
    const random = new RandomStream(3);
    return Array.from({ length: n }, (_, i) => drawExponential(random, i % 3 === 0 ? 1 / 2 : 1 / 150));
  };
  const hours = lifetimes(300);
  const fit = fitLsmde(hours, { kernel: "exponential", refine: true, at: [-1, 20] });

  test("the certificate holds on the log scale", () => {
    const gram = ([a], [b]) => (a * b) / (a + b) ** 2;
    const target = ([m]) => mean(hours.map((u) => (u / m) * Math.exp(-u / m)));
    expectOptimal(
      fit,
      certificateOf(
        fit.components,
        hours.map((u) => [u]),
        gram,
        target,
      ),
    );
  });

  test("the distribution is that of the components, also after JSON", () => {
    const law = toDistribution(JSON.parse(JSON.stringify(fit)));
    const over = (f, to = Infinity) => integrate(f, 0, to, { breaks: [0.01, 1, 10], scale: 100 }).value;
    const pdf = (x) => sum(fit.components.map(({ weight, mean }) => (weight * Math.exp(-x / mean)) / mean));
    expect([fit.density, fit.cdf]).toBeNear(
      [
        [0, pdf(20)],
        [0, over(pdf, 20)],
      ],
      1e-9,
    );
    expect([law.mean(), law.squaredIntegral()]).toBeNear([over((x) => x * pdf(x)), over((x) => pdf(x) ** 2)], 1e-8);
    expect([law.cdf(law.quantile(0.999)), law.logPdf(20)]).toBeNear([0.999, Math.log(pdf(20))], 1e-10);
    expect(law.logPdf(1e7)).toBeGreaterThan(-Infinity);
    expect(mean(law.sample(4000))).toBeNear(law.mean(), 0, 4 * Math.sqrt(law.variance() / 4000));
    expect(fit.modes.map(({ location }) => location)).toEqual([0]);
  });

  test.each([300, 6000])("EM on %d lifetimes ends where the likelihood is level", (n) => {
    const u = lifetimes(n);
    const { refined } = fitLsmde(u, { kernel: "exponential", refine: true, grid: 0 });
    const { pdf, logPdf } = toDistribution(refined);
    expect(refined.logLikelihood).toBeNear(sum(u.map(logPdf)), 1e-10);
    for (const { mean: m } of refined.components) {
      const ratios = u.map((x) => Math.exp(-x / m) / m / pdf(x));
      expect([mean(ratios), mean(u, ratios) / m]).toBeNear([1, 1], 1e-3);
    }
    expect(refined.components[0].mean).toBeNear(2, 0.4);
  });

  test("signed weights give quantiles of the positive part", () => {
    const signed = fitLsmde(hours, { kernel: "exponential", mesh: 14, constraint: "sum", quantiles: 0.5 });
    const { pdf } = toDistribution(signed);
    const mass = (to) => integrate((x) => Math.max(0, pdf(x)), 0, to, { breaks: [1e-3, 0.1, 10], scale: 100 }).value;
    expect(codes(signed)).toContain("negative-weights");
    expect(mass(signed.quantiles[0]) / mass(Infinity)).toBeNear(0.5, 1e-6);
  });
});

test("a constant is fine with a given bandwidth, and missing rows are counted", () => {
  const fit = fitLsmde([4, 4, null, 4], { bandwidth: 2 });
  expect([fit.n, fit.components, codes(fit)]).toEqual([3, [{ weight: 1, mean: 4, sd: 2 }], ["dropped-rows"]]);
});

test.each([
  [new Array(20).fill(4), {}, /constant/],
  [[1, 2, 3], {}, /10 rows.*bandwidth/],
  [[1, null, 0], { kernel: "exponential" }, /row 3.*positive/],
  [[1, Infinity], { bandwidth: 1 }, /infinite/],
  [eruptions, { bandwidth: 0 }, /bandwidth/],
  [eruptions, { bandwidth: "sj" }, /bandwidth/],
  [eruptions, { bandwidth: 1e-200 }, /bandwidth/],
  [faithful, { bandwidth: [1, 2, 3] }, /bandwidth/],
  [eruptions, { kernel: "exponential", bandwidth: 1 }, /bandwidth/],
  [faithful, { kernel: "exponential" }, /one column/],
  [eruptions, { refine: true }, /exponential/],
  [eruptions, { mesh: 1 }, /mesh/],
  [iris, { mesh: 40 }, /mesh.*million/],
  [eruptions, { constraint: "sum" }, /mesh/],
  [eruptions, { bandwidth: 1, mesh: 40, constraint: "none" }, /mesh.*condition/],
  [faithful, { centers: [1, 2] }, /centers/],
])("refuses bad input %#", (data, options, message) => {
  expect(() => fitLsmde(data, options)).toThrow(message);
});

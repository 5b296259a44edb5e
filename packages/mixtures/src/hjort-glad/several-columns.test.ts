import { findRoot, integrate, mean, normalUpper, RandomStream } from "@x/core";
import { describe, expect, test } from "vitest";
import { toDistribution } from "../distribution/distribution.js";
import { faithful } from "../mixture/fixtures/datasets.js";
import { readSample } from "../sample/sample.js";
import { fitHjortGlad } from "./hjort-glad.js";
import { selectJointBandwidth } from "./joint-selectors.js";
import { jointFloor, startGroups } from "./joint-start.js";

const draw = (count, seed, row) => {
  const random = new RandomStream(seed);
  return Array.from({ length: count }, () => row(random.normal(), random.normal(), random.normal()));
};
const curved = (count) => draw(count, 1, (a, b) => [a, 0.5 * a + 0.4 * a * a + 0.7 * b]);
const bell = (point, centre, matrix) => {
  const u = point[0] - centre[0];
  const v = point[1] - centre[1];
  const det = matrix[0][0] * matrix[1][1] - matrix[0][1] ** 2;
  const square = (matrix[1][1] * u * u - 2 * matrix[0][1] * u * v + matrix[0][0] * v * v) / det;
  return Math.exp(-square / 2) / (2 * Math.PI * Math.sqrt(det));
};
const momentsOf = (rows) => {
  const centre = [0, 1].map((j) => mean(rows.map((row) => row[j])));
  const product = (j, k) => mean(rows.map((row) => (row[j] - centre[j]) * (row[k] - centre[k])));
  return { mean: centre, covariance: [0, 1].map((j) => [0, 1].map((k) => product(j, k))) };
};
const times = (matrix, factor) => matrix.map((row) => row.map((value) => value * factor));
const steps = (from, step, count) => Array.from({ length: count }, (_, k) => from + k * step);
const area = (f, from, to, breaks = steps(-4, 0.5, 17)) => integrate(f, from, to, { tolerance: 1e-9, breaks }).value;
const gridSum = (f, reach, step) => {
  let total = 0;
  for (let x = -reach; x < reach; x += step) for (let y = -reach; y < reach; y += step) total += f([x, y]);
  return total * step * step;
};
const components = [
  {
    weight: 0.6,
    mean: [-1.5, 0],
    covariance: [
      [0.3, 0.2],
      [0.2, 0.6],
    ],
  },
  {
    weight: 0.4,
    mean: [1.2, 1.5],
    covariance: [
      [0.3, -0.1],
      [-0.1, 0.4],
    ],
  },
];
const mixed = (point) => components.reduce((s, part) => s + part.weight * bell(point, part.mean, part.covariance), 0);

test("without a floor it agrees with an independent R implementation", () => {
  const fit = fitHjortGlad(faithful, {
    floor: "none",
    at: [
      [2, 55],
      [4.4, 80],
    ],
    grid: 0,
  });
  expect([fit.bandwidth, fit.integral, ...fit.density]).toBeNear(
    [0.252883200085, 0.998987053893, 0.0278598268626, 0.0368035734622],
    1e-9,
  );
});

describe("integrals under a floor", () => {
  const rows = curved(5);
  const normal = momentsOf(rows);

  test.each([
    ["normal", { floor: 1.2 }, (point) => bell(point, normal.mean, normal.covariance)],
    ["mixture", { start: "mixture", startParameters: { components }, floor: 1.8 }, mixed],
  ])("in a plane, those of a %s start equal nested quadrature of the formula", (_, options, start) => {
    const fit = fitHjortGlad(rows, { ...options, bandwidth: 0.6, at: [[0.3, 0.4]], grid: 0 });
    const f = toDistribution(JSON.parse(JSON.stringify(fit)));
    const [level, kernel] = [Math.exp(fit.distribution.logFloor), times(normal.covariance, 0.36)];
    const floored = (point) => Math.max(start(point), level);
    const shares = rows.map((row) => 1 / floored(row) / 5 / fit.integral);
    const pdf = (point) => floored(point) * rows.reduce((s, row, i) => s + shares[i] * bell(point, row, kernel), 0);
    const across = (x, to = 9) => {
      const excess = (y) => start([x, y]) - level;
      const crossed = steps(-3, 0.02, 350).filter((y) => excess(y) > 0 !== excess(y + 0.02) > 0);
      return area(
        (y) => pdf([x, y]),
        -9,
        to,
        crossed.map((y) => findRoot(excess, y, y + 0.02, 1e-12)),
      );
    };
    const left = area(across, -9, 0.3);
    expect(fit.warnings.map(({ code }) => code)).not.toContain("approximate");
    expect([f.marginal(0).cdf(0.3), 1 - area(across, 0.3, 9), fit.cdf[0], f.marginal(0).pdf(0.3)]).toBeNear(
      [left, left, area((x) => across(x, 0.4), -9, 0.3), across(0.3)],
      0,
      1e-8,
    );
    expect(f.marginal([1, 0]).cdf([0.4, 0.3])).toBeNear(fit.cdf[0], 1e-8);
    expect(f.marginal(1).survival(0.4)).toBeNear(1 - f.cdf([Infinity, 0.4]), 1e-8);
    const [mx, my] = f.mean();
    const terms = [(p) => p[1] * pdf(p), (p) => (p[0] - mx) * (p[1] - my) * pdf(p), (p) => pdf(p) ** 2];
    expect([my, f.covariance()[0][1], f.squaredIntegral()]).toBeNear(
      terms.map((g) => gridSum(g, 6, 0.04)),
      0,
      5e-5,
    );
    expect(f.conditional([0.3, null]).pdf(1)).toBeNear(pdf([0.3, 1]) / across(0.3), 1e-8);
    expect(mean(f.sample(4000).map(([x]) => +(x < 0.3)))).toBeNear(left, 0, 0.025);
    for (const { location, density } of fit.modes) expect(pdf([location[0] + 1e-3, location[1]])).toBeLessThan(density);
    expect(gridSum((p) => (start(p) < level ? start(p) : 0), 6, 0.02)).toBeNear(
      2 * normalUpper(options.floor),
      0,
      2e-4,
    );
  });

  test("in three columns, a marginal and the cdf agree with draws, and are warned of", () => {
    const fit = fitHjortGlad(
      draw(20, 2, (a, b, c) => [a, a + b, c * c]),
      { floor: 1, at: [[0, 0.5, 1]] },
    );
    const f = toDistribution(fit);
    const draws = f.sample(10_000);
    const shares = [mean(draws.map(([a, b, c]) => +(a < 0 && b < 0.5 && c < 1))), mean(draws.map(([a]) => +(a < -1)))];
    expect([fit.cdf[0], f.marginal(0).cdf(-1)]).toBeNear(shares, 0, 0.015);
    expect(fit.warnings.filter(({ message }) => /quasi-random/.test(message))).toHaveLength(1);
  });
});

describe("bandwidths", () => {
  test("the selectors, given one column, are those for one column", () => {
    const values = draw(70, 3, (a) => 10 + Math.exp(a / 2));
    const { bandwidths, start } = fitHjortGlad(values, { bandwidth: "all", components: 2, grid: 0 });
    const fitted = fitHjortGlad(values, { start: "mixture", components: 2, grid: 0 }).start.components;
    const groupsOf = (parts) =>
      startGroups(parts.map(({ weight = 1, mean, sd }) => ({ weight, mean: [mean], covariance: [[sd * sd]] })));
    const groups = groupsOf([start]);
    const problem = {
      sample: readSample(values, {}),
      start: groups,
      logLevel: jointFloor(groups, 2.5),
      isMomentFit: true,
    };
    const joint = selectJointBandwidth(problem, "all", () => groupsOf(fitted)).bandwidths;
    for (const rule of ["hermite", "moments", "plugIn", "bcv", "ucv"]) {
      expect(joint[rule] * start.sd).toBeNear(bandwidths[rule], 3e-3);
    }
    expect(joint.mixture * start.sd).toBeNear(bandwidths.mixture, 1e-4);
  });

  test("ucv and plug-in meet their definitions in a plane", () => {
    const rows = draw(40, 1, (a, b, c) => [2 * Math.sign(c) + 0.5 * a, 0.3 * a + b]);
    const { mean: centre, covariance } = momentsOf(rows);
    const flooredFor = (part) => {
      const own = momentsOf(part);
      const level = 2 * normalUpper(2.5) * bell(own.mean, own.mean, own.covariance);
      return (point) => Math.max(level, bell(point, own.mean, own.covariance));
    };
    const rawFor = (part, h, shape = () => 1) => {
      const [start, kernel] = [flooredFor(part), times(covariance, h * h)];
      const [heights, peak] = [part.map(start), bell(centre, centre, kernel)];
      const term = (height, i) => (height && height * shape(-2 * Math.log(height / peak))) / heights[i];
      return (point) => start(point) * mean(part.map((row, i) => term(bell(point, row, kernel), i)));
    };
    const square = (f) => gridSum((point) => f(point) ** 2, 6, 0.12);
    const ucv = (h) => square(rawFor(rows, h)) - 2 * mean(rows.map((row, i) => rawFor(rows.toSpliced(i, 1), h)(row)));
    const { bandwidths } = fitHjortGlad(rows, { bandwidth: "all", components: 2, grid: 0 });
    expect(Math.min(ucv(0.97 * bandwidths.ucv), ucv(1.03 * bandwidths.ucv))).toBeGreaterThan(ucv(bandwidths.ucv));
    const h = bandwidths.hermite;
    const volume = 1 / (2 * Math.PI * bell(centre, centre, covariance));
    const roughness = volume * square(rawFor(rows, h, (q) => (q - 2) / h ** 2)) - 2 / (4 * Math.PI * 40 * h ** 6);
    expect(bandwidths.plugIn).toBeNear((2 / ((4 * Math.PI * roughness * 1600) / 39)) ** (1 / 6), 2e-3);
  });

  test("no rule changes with a linear map of the columns", () => {
    const rows = curved(60);
    const options = { bandwidth: "all", components: 2, floor: "none", grid: 0 };
    const moved = rows.map(([x, y]) => [1e6 + 3 * x + y, 1e-3 * (y - x)]);
    const [plain, mapped] = [rows, moved].map((data) => Object.values(fitHjortGlad(data, options).bandwidths));
    expect(mapped).toBeNear(plain, 2e-3);
  });
});

test("the robust start finds the bulk, where wild rows move the moments", () => {
  const rows = draw(2000, 4, (a, b) => [5 + 2 * a, a + b]).map((row, i) => (i < 20 ? [-100, 100] : row));
  const { start } = fitHjortGlad(rows, { startFit: "robust", bandwidth: Infinity, grid: 0 });
  expect([...start.mean, ...start.covariance.flat()]).toBeNear([5, 0, 4, 2, 2, 2], 0.1, 0.15);
});

test("the test of the start rejects a curved cloud, and its band agrees with it", () => {
  const { tests, band } = fitHjortGlad(curved(150), { resamples: 39, grid: 0 });
  expect(tests.start.pValue).toBe(1 / 40);
  expect(tests.start.statistic).toBeGreaterThan(band.limit);
  expect(band.level).toBeGreaterThan(0);
});

test.each([
  [{ bandwidth: "sj" }, /one column only/],
  [{ kernel: "cosine" }, /one column only/],
  [{ startFit: "robust" }, /no robust fit/],
])("bad input is refused: %j", (options, message) => {
  expect(() =>
    fitHjortGlad(
      [
        [1, 1],
        [1, 2],
        [1, 4],
        [2, 3],
      ],
      options,
    ),
  ).toThrow(message);
});

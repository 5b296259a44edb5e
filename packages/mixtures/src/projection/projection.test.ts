import { applyRule, gaussLegendre, mean, numericGradient, numericJacobian, RandomStream, sum } from "@x/core";
import { describe, expect, test } from "vitest";
import { fitLsmde, fitProjection, projectPilot } from "../index.js";
import { certificateOf, normalAt, squaredDistance, twoGroups } from "../least-squares/fixtures/direct.js";
import { distinctRows, Frame } from "../least-squares/rows.js";
import { faithful, iris, waiting } from "../mixture/fixtures/datasets.js";
import { readSample } from "../sample/sample.js";
import { PilotPlan } from "./pilots.js";

const codes = (fit) => fit.warnings.map(({ code }) => code);
const rule = gaussLegendre(10);

/** b for the histogram of a decomposable model, by listing every cell and integrating over it numerically. */
function listedHistogram(rows, h, v, shift = 0, cliques = [[...h.keys()]], separators = []) {
  const origins = h.map((_, j) => Math.min(...rows.map((row) => row[j])));
  const binned = rows.map((row) => row.map((x, j) => Math.floor((x - origins[j]) / v[j] + 0.5 - shift + 1e-9)));
  const bins = h.map((_, j) => [...new Set(binned.map((cell) => cell[j]))]);
  const share = (cell, axes) => mean(binned.map((other) => Number(axes.every((j) => other[j] === cell[j]))));
  const product = (cell, sets) => sets.reduce((all, axes) => all * share(cell, axes), 1);
  const cells = bins
    .reduce((partial, axis) => partial.flatMap((cell) => axis.map((i) => [...cell, i])), [[]])
    .map((cell) => ({ cell, mass: product(cell, cliques) / product(cell, separators) }))
    .filter(({ mass }) => mass > 0);
  const known = h.map(() => new Map());
  const smoothedBins = (j, centre) => {
    const over = (i) => {
      const from = origins[j] + (i - 0.5 + shift) * v[j];
      return applyRule(rule, (y) => normalAt([y], [centre], [h[j]]), from, from + v[j]) / v[j];
    };
    if (!known[j].has(centre)) known[j].set(centre, new Map(bins[j].map((i) => [i, over(i)])));
    return known[j].get(centre);
  };
  return (centre) => {
    const tables = centre.map((x, j) => smoothedBins(j, x));
    return cells.reduce((total, { cell, mass }) => total + cell.reduce((all, i, j) => all * tables[j].get(i), mass), 0);
  };
}

function directPilot(rows, h, { kind, width }) {
  const v = [width ?? h.map(() => 0)].flat();
  if (kind === "histogram") return listedHistogram(rows, h, v);
  const spreads = h.map((sd, j) => Math.hypot(sd, v[j]));
  if (kind !== "averaged") return (centre) => mean(rows.map((row) => normalAt(row, centre, spreads)));
  const shifted = [0, 0.2, 0.4, 0.6, 0.8].map((shift) => listedHistogram(rows, h, v, shift));
  return (centre) => mean(shifted.map((pilot) => pilot(centre)));
}

function expectOptimal(fit, points, target) {
  const wider = [fit.bandwidth].flat().map((h) => h * Math.SQRT2);
  const { objective, level, gap } = certificateOf(fit.components, points, (a, b) => normalAt(a, b, wider), target);
  const size = Math.abs(objective);
  expect(fit.converged).toBe(true);
  expect(fit.objective).toBeNear(objective, 1e-9);
  expect(Math.max(gap, level)).toBeLessThan(2e-7 * size);
  expect(sum(fit.components.map(({ weight }) => Math.abs(weight)))).toBeNear(1);
}

const steps = (from, to, step) => Array.from({ length: (to - from) / step }, (_, k) => from + k * step);

describe("D is nowhere below λ", () => {
  test.each([
    { pilot: "histogram", pilotWidth: 1e-3 },
    { pilot: "histogram", pilotWidth: 1.5 },
    { pilot: "averaged" },
    { pilot: "kernel" },
    { pilot: "none" },
  ])("on a fine grid, with %o", (options) => {
    const rows = twoGroups(60, 1, 2);
    const fit = fitProjection(rows, { bandwidth: 0.4, ...options });
    const grid = steps(-7, 7, 0.02).map((x) => [x]);
    expectOptimal(fit, grid, directPilot(rows, [0.4], fit.pilot));
    expect(Math.min(...fit.optimality)).toBeGreaterThan(1e-7 * fit.objective);
  });

  test("on a fine grid in two dimensions", () => {
    const rows = twoGroups(40, 2, 3, 1);
    const fit = fitProjection(rows, { bandwidth: [0.8, 0.6], grid: 0 });
    const grid = steps(-4, 4, 0.04).flatMap((x) => steps(-3, 3, 0.03).map((y) => [x, y]));
    expectOptimal(fit, grid, directPilot(rows, fit.bandwidth, fit.pilot));
  });

  test.each([
    [
      "1*2*3 + 3*4",
      [
        [0, 1, 2],
        [2, 3],
      ],
      [[2]],
    ],
    ["4*2 + 2*1", [[1, 3], [0, 1], [2]], [[1]]],
  ])("at scattered points, under the model %s", (model, cliques, separators) => {
    const rows = twoGroups(30, 4, 4);
    const fit = fitProjection(rows, { bandwidth: 1, pilot: "graphical", pilotWidth: 1, model });
    const random = new RandomStream(1);
    const points = Array.from({ length: 2000 }, (_, i) => rows[i % 30].map((x) => x + 0.7 * random.normal()));
    expectOptimal(fit, points, listedHistogram(rows, fit.bandwidth, fit.pilot.width, 0, cliques, separators));
  });
});

test.each([
  { pilot: "histogram", pilotWidth: [0.001, 0.3, 0.7, 2] },
  { pilot: "averaged" },
  { pilot: "kernel" },
  { pilot: "graphical", model: "1*3 + 2*3 + 3*4" },
  {
    pilot: "graphical",
    model: [
      [1, 2, 4],
      [2, 3, 4],
    ],
  },
  { pilot: "graphical", model: "2*4" },
])("the derivatives of b are those of its values, with %o", (options) => {
  const sample = readSample(iris, {});
  const frame = new Frame([6, 3, 4, 1], [0.5, 0.4, 0.6, 0.3]);
  const pilot = new PilotPlan(sample, options).build(distinctRows(sample.columns), frame);
  const point = Float64Array.of(0.3, -0.4, 1.1, 1.5);
  const [gradient, hessian] = [new Float64Array(4), new Float64Array(16)];
  const gradientAt = (x) => {
    const slope = new Float64Array(4);
    pilot.withDerivatives(x, slope, new Float64Array(16));
    return slope;
  };
  expect(pilot.withDerivatives(point, gradient, hessian)).toBeNear(pilot.at(point));
  expect(gradient).toBeNear([...numericGradient((x) => pilot.at(x), point)], 0, 1e-7);
  expect(hessian).toBeNear([...numericJacobian(gradientAt, point)], 0, 1e-7);
});

describe("agrees with an independent implementation in R", () => {
  test("by default", () => {
    const fit = fitProjection(waiting, { at: [55, 67, 80] });
    expect([fit.bandwidth, fit.pilot.width]).toBeNear([6.797486895, 3.3476199598], 1e-9);
    expect(fit.objective).toBeNear(-0.024948717202, 2e-7);
    expect(fit.density).toBeNear([0.019947419694, 0.0094258191179, 0.038393375278], 0, 7.7e-5);
  });

  test("with averaged histograms", () => {
    const fit = fitProjection(faithful, { bandwidth: [0.25, 5], pilot: "averaged", pilotWidth: [0.2, 3], grid: 0 });
    expect(fit.objective).toBeNear(-0.021445269471, 2e-6);
  });

  test("with a learned forest", () => {
    const fit = fitProjection(iris, { bandwidth: 0.35, pilot: "graphical", pilotWidth: 0.3 });
    expect(fit.pilot.cliques.map((clique) => clique.join("*"))).toEqual(["1*3", "2*4", "3*4"]);
    expect(fit.objective).toBeNear(-0.18491819812, 1e-4);
  });

  test("where one wide bin needs more components than there are rows", () => {
    const fit = fitProjection([0, 1, 2], { bandwidth: 1, pilotWidth: 20 });
    expect(fit.objective).toBeNear(-0.049201180982, 2e-7);
    expect([fit.components.length, codes(fit)]).toEqual([11, ["wide-pilot"]]);
    expect(fit.pilot.density).toBeNear(
      fit.grid.x.map((x) => (Math.abs(x) < 10 ? 0.05 : 0)),
      1e-9,
    );
  });
});

describe("as a projection", () => {
  const x = twoGroups(80, 1, 5).flat();
  const kernelEstimate = (sd) => x.map((mean) => ({ weight: 1 / x.length, mean, sd }));

  test("it returns a pilot that is already in the class", () => {
    const { components, objective } = fitProjection(x, { bandwidth: 0.5, pilot: "kernel", pilotWidth: 0.7 });
    expect(squaredDistance(components, kernelEstimate(0.7))).toBeLessThan(-1e-7 * objective);
  });

  test("it is nearer than its pilot to any member of the class", () => {
    const { components } = fitProjection(x, { bandwidth: 0.5, pilot: "kernel", pilotWidth: 0.1 });
    for (const member of [kernelEstimate(0.5), [{ weight: 1, mean: 1, sd: 2 }]]) {
      expect(squaredDistance(components, member)).toBeLessThan(squaredDistance(kernelEstimate(0.1), member));
    }
  });

  test("free centres do better than centres on the rows", () => {
    const free = fitProjection(x, { bandwidth: 0.5, pilot: "none" });
    expect(free.objective).toBeLessThan(fitLsmde(x, { bandwidth: 0.5 }).objective);
  });

  test.each([
    [1e6, 1],
    [0, 1e-9],
    [-3e12, 1e12],
  ])("it follows the change of units %d + %d x", (shift, scale) => {
    const fit = fitProjection(x, { bandwidth: 0.5, quantiles: 0.3 });
    const moved = fitProjection(
      x.map((value) => shift + scale * value),
      { bandwidth: 0.5 * scale, quantiles: 0.3 },
    );
    expect(moved.objective * scale).toBeNear(fit.objective, 1e-7);
    expect((moved.quantiles[0] - shift) / scale).toBeNear(fit.quantiles[0], 1e-4);
  });

  test("its error on two groups is as in an independent simulation (0.00145, sd 0.001)", () => {
    const truth = [-1.5, 1.5].map((mean) => ({ weight: 0.5, mean, sd: 1 }));
    const errorOf = (seed) => squaredDistance(fitProjection(twoGroups(500, 1, seed), { grid: 0 }).components, truth);
    expect(mean([1, 2, 3, 4, 5, 6].map(errorOf))).toBeNear(0.00145, 0, 0.0013);
  });
});

test("binned counts need no rows, whether as midpoints or as a pilot of one's own", () => {
  const midpoints = [...new Set(waiting)];
  const count = midpoints.map((value) => waiting.filter((x) => x === value).length);
  const { objective } = fitProjection(waiting, { bandwidth: 4, pilotWidth: 1 });
  expect(fitProjection(midpoints, { count, bandwidth: 4, pilotWidth: 1 }).objective).toBeNear(objective, 1e-7);
  const b = listedHistogram(
    waiting.map((x) => [x]),
    [4],
    [1],
  );
  const smoothed = ([centre], _, gradient, hessian) => {
    const [left, middle, right] = [-1e-3, 0, 1e-3].map((step) => b([centre + step]));
    gradient[0] = (right - left) / 2e-3;
    hessian[0] = (right - 2 * middle + left) / 1e-6;
    return middle;
  };
  const own = projectPilot({ n: 272, startPoints: midpoints, smoothed }, { bandwidth: 4, grid: 0 });
  expect(own.objective).toBeNear(objective, 1e-7);
  expect(() => projectPilot({ n: 1, startPoints: [0], smoothed: () => Number.NaN }, { bandwidth: 1 })).toThrow(
    /finite/,
  );
});

test("many dimensions, a far row and ties in the last digit all converge", () => {
  expect(fitProjection(twoGroups(100, 10, 1), { bandwidth: 1.2 }).converged).toBe(true);
  const far = fitProjection([...twoGroups(30, 1, 1).flat(), 1e7], { bandwidth: 0.5 });
  expect(far.components.at(-1).mean).toBeNear(1e7, 0, 0.5);
  const ties = fitProjection([...Array.from({ length: 40 }, (_, i) => 1 + (i % 3) * 2 ** -52), 0, 2, 3]);
  expect([far.converged, ties.converged]).toEqual([true, true]);
});

test.each([
  [new Array(20).fill(4), {}, /constant/],
  [waiting, { bandwidth: -1 }, /bandwidth/],
  [waiting, { pilotWidth: 0 }, /width/i],
  [waiting, { pilotWidth: [1, 2] }, /width/i],
  [waiting, { pilotWidth: 1e-20 }, /2\^53.*width/],
  [waiting, { pilot: "none", pilotWidth: 1 }, /width/],
  [iris, { model: "1*2" }, /graphical/],
  [iris, { pilot: "graphical", model: "1*5" }, /"5".*not a column/],
  [iris, { pilot: "graphical", model: "1*2 +" }, /cliques/],
  [
    iris,
    { pilot: "graphical", model: "1*2 + 2*3 + 1*3 + 3*4" },
    /decomposable: the terms "1\*2", "1\*3", "2\*3" close/,
  ],
])("refuses bad input %#", (data, options, message) => {
  expect(() => fitProjection(data, options)).toThrow(message);
});

test("past 1,000 unknowns, where gradients alone move the centres, the certificate still holds", () => {
  const rows = twoGroups(100, 10, 2);
  const fit = fitProjection(rows, { bandwidth: 0.55, pilot: "none" });
  expect(fit.components.length).toBeGreaterThan(92);
  expectOptimal(fit, rows, directPilot(rows, fit.bandwidth, fit.pilot));
});

test("a pilot that is hundreds of bandwidths wide is refused", () => {
  expect(() => fitProjection([1, 2, 4], { bandwidth: 1, pilotWidth: 1e300 })).toThrow(/`pilotWidth` is so far above/);
});

import { integrate, mean, normalDensity, normalQuantile, normalUpper, variance } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toDistribution } from "./distribution.js";
import { densityFields } from "./fields.js";
import { SAVED_RESULTS } from "./fixtures/saved-results.js";
import { VERSION_1 } from "./fixtures/version-1.js";
import { READERS } from "./kinds.js";
import { multinormalMixture, normalMixture } from "./stored.js";

const line = (...parts) => toDistribution({ distribution: normalMixture(...parts) });
const joint = (...parts) => toDistribution({ distribution: multinormalMixture(...parts), columns: ["a", "b", "c"] });
const area = (f, a, b, breaks) => integrate(f, a, b, { breaks }).value;

describe("a normal mixture on a line", () => {
  test("one component has the normal's closed forms, far tails included", () => {
    const normal = line([1], [10], [2]);
    expect(normal.logPdf(2010)).toBeNear(-500000 - Math.log(2 * Math.sqrt(2 * Math.PI)));
    expect([normal.cdf(-50), normal.survival(70)]).toBeNear([normalUpper(30), normalUpper(30)]);
    expect([0, 1e-200, 0.3, 1].map(normal.quantile)).toBeNear(
      [0, 1e-200, 0.3, 1].map((p) => 10 + 2 * normalQuantile(p)),
    );
    expect([normal.mean(), normal.variance(), normal.squaredIntegral()]).toBeNear([10, 4, 0.25 / Math.sqrt(Math.PI)]);
    expect(normal.highestDensityRegion(0.95).intervals).toBeNear([[10 - 3.919927969, 10 + 3.919927969]], 1e-9);
  });

  test("windowed sums equal direct ones, and quantiles invert the cdf", () => {
    const number = (min, max) => fc.double({ min, max, noNaN: true });
    const terms = fc.array(fc.tuple(number(0.01, 1), number(-50, 50), number(0.05, 5)), {
      minLength: 1,
      maxLength: 60,
    });
    fc.assert(
      fc.property(terms, number(-60, 60), number(0.001, 0.999), (parts, x, p) => {
        const total = parts.reduce((s, [w]) => s + w, 0);
        const f = line(...[0, 1, 2].map((j) => parts.map((part) => part[j] / (j ? 1 : total))));
        const direct = (g) => parts.reduce((s, [w, m, sd]) => s + (w / total) * g((x - m) / sd, sd), 0);
        expect(f.pdf(x)).toBeNear(
          direct((z, sd) => normalDensity(z) / sd),
          1e-11,
          1e-300,
        );
        expect(f.survival(x)).toBeNear(direct(normalUpper), 1e-11, 1e-300);
        expect(f.cdf(f.quantile(p))).toBeNear(p, 1e-10);
      }),
    );
  });

  test("two equal normals have two modes exactly when they are over 2 sds apart", () => {
    expect(line([0.5, 0.5], [-0.999, 0.999], 1).modes()).toHaveLength(1);
    const modes = line([0.5, 0.5], [-1.001, 1.001], 1).modes();
    expect(modes).toHaveLength(2);
    for (const { location } of modes) expect(location).toBeNear(1.001 * Math.tanh(1.001 * location), 1e-10);
  });

  test("noise adds a uniform part", () => {
    const f = line([0.8], [1], [0.5], { weight: 0.2, lower: -4, upper: 8 });
    expect(f.cdf(2)).toBeNear(0.8 * normalUpper(-2) + 0.1);
    expect([f.mean(), f.variance()]).toBeNear([1.2, 0.8 * 1.25 + 0.2 * 16 - 1.44], 1e-10);
    expect(f.squaredIntegral()).toBeNear(
      area((x) => f.pdf(x) ** 2, -10, 10, [-4, 1, 8]),
      1e-9,
    );
    const draws = f.sample(20000, { seed: 2 });
    expect([mean(draws), variance(draws)]).toBeNear([1.2, 2.76], 0.06);
  });

  test("a signed curve is inverted and drawn from by its positive part", () => {
    const f = line([1.5, -0.5], [0, 1], [1, 0.3]);
    const positive = (to) => area((x) => Math.max(0, f.pdf(x)), -9, to, [0, 1]);
    expect(f.pdf(1)).toBeLessThan(0);
    expect(positive(f.quantile(0.9)) / positive(9)).toBeNear(0.9, 1e-7);
    const cut = f.quantile(0.3);
    expect(mean(f.sample(20000).map((x) => +(x < cut)))).toBeNear(0.3, 0, 0.01);
  });

  test("the grid keeps its area beside a wild component", () => {
    const { x, density } = densityFields(normalMixture([0.999, 0.001], [0, 1e5], 0.3), {}, {}).grid;
    expect(x).toHaveLength(512);
    expect(x.slice(1).reduce((s, to, k) => s + ((to - x[k]) * (density[k] + density[k + 1])) / 2, 0)).toBeNear(
      1,
      0.003,
    );
  });
});

describe("a normal mixture in several dimensions", () => {
  const tilted = [
    [4, 1.9],
    [1.9, 1],
  ];
  const round = [
    [1, 0],
    [0, 2],
  ];
  const mixed = joint(
    [0.3, 0.6],
    [
      [0, 0],
      [5, 1],
    ],
    [tilted, round],
    { weight: 0.1, lower: [-3, -2], upper: [7, 4] },
  );

  test("the orthant probability is Sheppard's", () => {
    expect(joint([1], [[1, 2]], [tilted]).cdf([1, 2])).toBeNear(0.25 + Math.asin(0.95) / (2 * Math.PI));
  });

  test("the density is a marginal times a conditional", () => {
    for (const [a, b] of [
      [1, 0.5],
      [6, 5],
      [-40, -19],
    ]) {
      expect(mixed.marginal("a").logPdf(a) + mixed.conditional([a, null]).logPdf(b)).toBeNear(
        mixed.logPdf([a, b]),
        1e-10,
      );
    }
  });

  test("moments, ∫f², the cdf and contours agree with draws", () => {
    const draws = mixed.sample(20000, { seed: 3 });
    expect([0, 1].map((j) => mean(draws.map((draw) => draw[j])))).toBeNear(mixed.mean(), 0, 0.06);
    expect(variance(draws.map(([a]) => a))).toBeNear(mixed.covariance()[0][0], 0.04);
    expect(mean(draws.map((draw) => mixed.pdf(draw)))).toBeNear(mixed.squaredIntegral(), 0.02);
    expect(mean(draws.map(([a, b]) => +(a < 3 && b < 0.5)))).toBeNear(mixed.cdf([3, 0.5]), 0, 0.01);
    const [level] = mixed.contourLevels([0.75]);
    expect(mean(draws.map((draw) => +(mixed.pdf(draw) > level)))).toBeNear(0.75, 0, 0.02);
  });

  test("two crossing components have three modes", () => {
    const f = joint(
      [0.5, 0.5],
      [
        [1, 0],
        [0, 1],
      ],
      [
        [
          [1, 0],
          [0, 0.05],
        ],
        [
          [0.05, 0],
          [0, 1],
        ],
      ],
    );
    expect(f.modes()).toHaveLength(3);
  });

  test("the grid holds the density", () => {
    const distribution = multinormalMixture(
      [0.4, 0.6],
      [
        [0, 0],
        [3, 1],
      ],
      [tilted],
    );
    const { x, y, density } = densityFields(distribution, { grid: 21 }, {}).grid;
    const f = toDistribution({ distribution });
    expect(density).toBeNear(
      x.map((a) => y.map((b) => f.pdf([a, b]))),
      1e-10,
      1e-8,
    );
  });
});

test.each([
  [{ formatVersion: 2 }, /formatVersion.*Update/],
  [{ kind: "toString" }, /distribution.kind/],
  [{ sds: [-1] }, /"distribution.sds" must be a list of 1 positive numbers/],
  [{ means: [1, 2] }, /distribution.means/],
  [{ weights: [null] }, /distribution.weights/],
  [{ noise: { weight: 0.1, lower: 1, upper: 1 } }, /distribution.noise.upper/],
])("a damaged result is refused by the name of its field: %j", (change, message) => {
  expect(() => toDistribution({ distribution: { ...normalMixture([1], [0], [1]), ...change } })).toThrow(message);
});

test.each(VERSION_1)("a result saved in format version 1 opens: case %#", (distribution, point, density) => {
  expect(toDistribution({ distribution }).pdf(point)).toBeNear(density, 1e-9);
});

test.each(SAVED_RESULTS)("a whole result that was saved still gives what it reported: %s", (_, text) => {
  const saved = JSON.parse(text);
  const f = toDistribution(saved);
  expect([...saved.at.map(f.pdf), ...saved.at.map(f.cdf)]).toBeNear([...saved.density, ...saved.cdf], 1e-7);
  const axes = f.dimension > 1 ? saved.columns.map((name) => f.marginal(name)) : [f];
  expect(axes.map((axis) => axis.quantile(0.3))).toBeNear(saved.quantiles.flat(), 1e-7);
});

test("every kind that can be stored has both sorts of fixture", () => {
  const kinds = new Set(READERS.keys());
  expect(new Set(VERSION_1.map(([{ kind }]) => kind))).toEqual(kinds);
  expect(new Set(SAVED_RESULTS.map(([, text]) => JSON.parse(text).distribution.kind))).toEqual(kinds);
});

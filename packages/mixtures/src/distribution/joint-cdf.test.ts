import { integrate, normalDensity, normalUpper, RandomStream } from "@x/core";
import { expect, test } from "vitest";
import { densityFields } from "./fields.js";
import { multinormalMixture } from "./stored.js";

// With correlations l_j l_k the coordinates are independent given one factor, so that the cdf is a single integral.
test.each([
  [[0.6, -0.8, 0.3], 1e-11],
  [[0.999, -0.999, 0.995], 1e-11],
  [[0.5, 0, -0.7, 0.9], 1e-11],
  [[0.5, 0.4, -0.7, 0.9, 0.2], 1e-11],
  [[0.5, 0.4, -0.7, 0.9, 0.2, 0.8, -0.3], 1e-4],
])("the cdf with loadings %j is right to %f, and warned of if rough", (loadings, tolerance) => {
  const random = new RandomStream(1);
  const covariance = loadings.map((a, j) => loadings.map((b, k) => (j + 1) * (k + 1) * (j === k ? 1 : a * b)));
  const [first, second, point] = [0, 0, 2].map((shift) =>
    loadings.map((_, j) => shift * (j + 1) + 2 * random.normal()),
  );
  const below = (centre) => {
    const given = (u) => (product, l, j) =>
      product * normalUpper((l * u - (point[j] - centre[j]) / (j + 1)) / Math.sqrt(1 - l * l));
    return integrate((u) => loadings.reduce(given(u), normalDensity(u)), -9, 9, { tolerance: 1e-13 }).value;
  };
  const warnings = [];
  const stored = multinormalMixture([0.3, 0.7], [first, second], [covariance]);
  const { cdf } = densityFields(stored, { at: [point] }, {}, { warnings });
  expect(cdf).toBeNear([0.3 * below(first) + 0.7 * below(second)], 0, tolerance);
  expect(warnings).toHaveLength(tolerance > 1e-9 ? 1 : 0);
});

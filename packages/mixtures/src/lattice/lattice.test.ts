import { RandomStream } from "@x/core";
import { expect, test } from "vitest";
import { GaussianSums } from "./gaussian-sums.js";

function bruteForce(points, weights, target) {
  const d = target.length;
  const [gradient, hessian] = [new Array(d).fill(0), new Array(d * d).fill(0)];
  let value = 0;
  weights.forEach((weight, i) => {
    const gap = Array.from(target, (c, j) => points[i * d + j] - c);
    const term = weight * Math.exp(-0.5 * Math.hypot(...gap) ** 2);
    value += term;
    for (let j = 0; j < d; j++) {
      gradient[j] += term * gap[j];
      for (let l = 0; l < d; l++) hessian[j * d + l] += term * (gap[j] * gap[l] - (j === l ? 1 : 0));
    }
  });
  return { value, gradient, hessian };
}

test.each([
  [1, 0],
  [1, 1e12],
  [2, 0],
  [3, 6],
  [5, 0],
])("sums and derivatives in %i dimensions around %d equal direct ones, with wild rows", (d, shift) => {
  const random = new RandomStream(d);
  const n = 1200;
  const points = Float64Array.from({ length: n * d }, (_, i) => shift + random.normal() * (i < 100 * d ? 12 : 2));
  points.fill(1e100, 0, 20 * d);
  const weights = Array.from({ length: n }, () => random.uniform() / n);
  const sums = new GaussianSums(points, d, weights);
  const targets = points.slice(0, 200 * d).map((z) => z + 3 * random.normal());
  expect(sums.atEach(targets)).toBeNear([...withoutSimd(() => sums.atEach(targets))], 0, 1e-12);
  for (let i = 0; i < 200; i += 7) {
    const target = points.slice(i * d, (i + 1) * d).map((z) => z + random.normal());
    const expected = bruteForce(points, weights, target);
    const [gradient, hessian] = [new Float64Array(d), new Float64Array(d * d)];
    expect(sums.atEach(target)).toBeNear([expected.value], 0, 1e-12);
    expect(sums.withDerivatives(target, gradient, hessian)).toBeNear(expected.value, 0, 1e-12);
    expect(gradient).toBeNear(expected.gradient, 0, 1e-11);
    expect(hessian).toBeNear(expected.hessian, 0, 1e-10);
  }
});

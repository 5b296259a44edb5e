import { expect, test } from "vitest";
import { cholesky, choleskyInverse, multiply, OrthantProjector, RandomStream } from "../index.js";
import { dimensionSampler } from "./dimensions.js";
import { SupportCounter } from "./support.js";

const ORDER = 30;
const square = (entry) => new Float64Array(ORDER * ORDER).map((_, k) => entry(Math.floor(k / ORDER), k % ORDER));
const held = (projector, z) => {
  projector.project(z);
  return projector.multipliers().filter((multiplier) => multiplier > 0).length;
};

// Second differences: the cone of convex sequences, whose projections have few kinks.
const convex = square((i, j) => [6, -4, 1][Math.abs(i - j)] ?? 0);

test.each([
  ["few positive", convex],
  ["few held", choleskyInverse(cholesky(convex))],
  ["half positive", square((i, j) => [1, 0.3][Math.abs(i - j)] ?? 0)],
])("each draw's dimension is that of its projection, with %s", (_, covariance) => {
  const [{ draw }, projector, root] = [
    dimensionSampler(covariance),
    new OrthantProjector(covariance),
    cholesky(covariance),
  ];
  for (let k = 0; k < 300; k++) {
    const random = new RandomStream(5, k);
    const z = multiply(
      root,
      new Float64Array(ORDER).map(() => random.normal()),
      ORDER,
    );
    expect(draw(new RandomStream(5, k))).toBe(ORDER - held(projector, z));
  }
});

test("counting agrees with block pivoting where coordinates must leave again", () => {
  const matrix = square((i, j) => (i === j ? 1 : 0.98 * Math.exp(-(((i - j) / 4) ** 2))));
  const [counter, projector, random] = [new SupportCounter(matrix), new OrthantProjector(matrix), new RandomStream(6)];
  for (let k = 0; k < 300; k++) {
    const b = multiply(
      matrix,
      new Float64Array(ORDER).map(() => 0.3 + random.normal()),
      ORDER,
    );
    expect(counter.count(b)).toBe(
      held(
        projector,
        b.map((x) => -x),
      ),
    );
  }
});

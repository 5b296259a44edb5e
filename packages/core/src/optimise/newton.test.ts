import { expect, test } from "vitest";
import { minimizeLimitedMemory, minimizeNewton, numericGradient, numericHessian } from "../index.js";

const valley = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const slope = ([x, y]) => [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)];
const curvature = ([x, y]) => [1200 * x * x - 400 * y + 2, -400 * x, -400 * x, 200];
const objective = (point, gradient, hessian) => {
  gradient.set(slope(point));
  hessian.set(curvature(point));
  return valley(point);
};

test.each([
  [-1.2, 1],
  [0, 5],
])("Newton's method descends Rosenbrock's valley from (%d, %d)", (...start) => {
  const { point, converged } = minimizeNewton(objective, start);
  expect(converged).toBe(true);
  expect(point).toBeNear([1, 1], 1e-9);
  expect(minimizeNewton(objective, start, { maxIterations: 2 }).converged).toBe(false);
});

test("differences agree with exact derivatives", () => {
  const point = Float64Array.of(-1.2, 3);
  expect(numericGradient(valley, point)).toBeNear(slope(point), 1e-9);
  expect(numericHessian(valley, point)).toBeNear(curvature(point), 1e-6);
});

test("limited-memory BFGS descends the valley too", () => {
  const { point, converged } = minimizeLimitedMemory(
    (x, gradient) => objective(x, gradient, new Float64Array(4)),
    [-1.2, 1],
  );
  expect(converged).toBe(true);
  expect(point).toBeNear([1, 1], 1e-7);
});

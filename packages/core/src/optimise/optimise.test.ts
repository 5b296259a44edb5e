import { expect, test } from "vitest";
import { findMinimum, findRisingRoot, findRoot, minimize } from "../index.js";

test("roots of smooth, flat and broken functions", () => {
  expect(findRoot((x) => Math.cos(x), 0, 3, 1e-14)).toBeNear(Math.PI / 2);
  expect(findRoot((x) => (x - 1) ** 9, -4, 3, 1e-13)).toBeNear(1);
  expect(findRoot((x) => (x < 0.3 ? -1 : 1), 0, 1, 1e-14)).toBeNear(0.3);
  expect(findRisingRoot((x) => Math.exp(x) - 1e-200, 5, 0.1, 1e-12)).toBeNear(-200 * Math.LN10);
});

test("the minimum of x log x is at 1/e", () => {
  expect(findMinimum((x) => x * Math.log(x), 0.01, 2, 1e-9)).toBeNear(1 / Math.E, 1e-7);
});

test("a descent crosses Rosenbrock's valley, and says so when it is cut short", () => {
  const valley = ([x, y], gradient) => {
    gradient.set([-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)]);
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2;
  };
  const { point, converged } = minimize(valley, [-1.2, 1]);
  expect(converged).toBe(true);
  expect(point).toBeNear([1, 1], 1e-7);
  expect(minimize(valley, [-1.2, 1], { maxIterations: 3 }).converged).toBe(false);
});

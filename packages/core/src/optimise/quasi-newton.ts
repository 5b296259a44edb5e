import { dot } from "../linear/products.js";
import { largestMagnitude } from "../summary/magnitude.js";

/** Returns f(x) and writes its gradient. Outside the feasible region it returns Infinity. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

/** Where a descent ended. */
export interface Minimum {
  readonly point: Float64Array;
  readonly value: number;
  readonly converged: boolean;
  readonly iterations: number;
}

/** When a descent stops. */
export interface MinimizeOptions {
  /** It has converged when no part of the gradient is larger than this. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  /** No coordinate moves further than this in one step. */
  readonly maxStep?: number;
}

/**
 * Descends from `start` to a local minimum by BFGS with a backtracking line search.
 *
 * @example
 * const bowl = (x, gradient) => {
 *   gradient[0] = 2 * (x[0] - 3);
 *   return (x[0] - 3) ** 2;
 * };
 * minimize(bowl, [0]).point[0]; // => 3
 */
export function minimize(objective: Objective, start: ArrayLike<number>, options: MinimizeOptions = {}): Minimum {
  const { tolerance = 1e-8, maxIterations = 500, maxStep = 1 } = options;
  const size = start.length;
  let point = Float64Array.from(start);
  let gradient = new Float64Array(size);
  let value = objective(point, gradient);
  const inverse = Array.from({ length: size }, (_, i) => point.map((_, j) => (i === j ? 1 : 0)));

  let iterations = 0;
  for (; iterations < maxIterations && largestMagnitude(gradient) > tolerance; iterations++) {
    const direction = point.map((_, i) => -dot(inverse[i], gradient));
    const slope = dot(direction, gradient);
    const nextGradient = new Float64Array(size);
    let [next, nextValue, accepted] = [point, value, false];
    let length = Math.min(1, maxStep / largestMagnitude(direction));
    for (let tries = 0; tries < 40 && !accepted; tries++, length /= 2) {
      next = point.map((x, i) => x + length * direction[i]);
      nextValue = objective(next, nextGradient);
      // Near the minimum the values differ by rounding alone, and only the gradient can show progress.
      const isLevel = Math.abs(nextValue - value) <= 1e-13 * Math.abs(value);
      accepted = isLevel
        ? largestMagnitude(nextGradient) < largestMagnitude(gradient)
        : nextValue <= value + 1e-4 * length * slope;
    }
    if (!accepted) break;
    const step = next.map((x, i) => x - point[i]);
    const change = nextGradient.map((g, i) => g - gradient[i]);
    updateInverse(inverse, step, change);
    [point, gradient, value] = [next, nextGradient, nextValue];
  }
  return { point, value, converged: Number.isFinite(value) && largestMagnitude(gradient) <= tolerance, iterations };
}

/** The BFGS update of the inverse Hessian, skipped where it would not stay positive definite. */
function updateInverse(inverse: Float64Array[], step: Float64Array, change: Float64Array): void {
  const curvature = dot(step, change);
  if (!(curvature > 1e-10 * Math.sqrt(dot(step, step) * dot(change, change)))) return;
  const image = step.map((_, i) => dot(inverse[i], change));
  const factor = 1 + dot(change, image) / curvature;
  inverse.forEach((row, i) => {
    for (let j = 0; j < row.length; j++) {
      row[j] += (factor * step[i] * step[j] - image[i] * step[j] - step[i] * image[j]) / curvature;
    }
  });
}

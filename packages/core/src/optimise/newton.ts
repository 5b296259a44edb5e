import { cholesky, choleskySolve } from "../linear/cholesky.js";
import { diagonalOf } from "../linear/matrix.js";
import { dot } from "../linear/products.js";
import type { Minimum } from "./quasi-newton.js";

/**
 * Returns f(x), and writes its gradient and at least the lower triangle of its Hessian (or of the expected
 * information) into arrays that come filled with zeros. Outside the feasible region it returns Infinity.
 */
export type CurvedObjective = (x: Float64Array, gradient: Float64Array, hessian: Float64Array) => number;

/** When Newton's method stops. */
export interface NewtonOptions {
  /** It has converged once it takes a step whose g′H⁻¹g, twice the fall that it promises, is below this. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  /** No coordinate moves further than this in one step. */
  readonly maxStep?: number;
}

/** Where Newton's method ended, with the derivatives there. */
export interface NewtonMinimum extends Minimum {
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
}

/**
 * Descends to a local minimum by Newton's method. A step is halved until the objective falls, and a Hessian that is
 * not positive definite has its diagonal raised (Marquardt 1963). An infimum at infinity also counts as converged,
 * so the caller must look for separation.
 *
 * @example
 * const objective = ([x], gradient, hessian) => {
 *   gradient[0] = Math.exp(x) - 2;
 *   hessian[0] = Math.exp(x);
 *   return Math.exp(x) - 2 * x;
 * };
 * minimizeNewton(objective, [0]).point[0]; // => Math.LN2
 */
export function minimizeNewton(
  objective: CurvedObjective,
  start: ArrayLike<number>,
  options: NewtonOptions = {},
): NewtonMinimum {
  const { tolerance = 1e-12, maxIterations = 100, maxStep = Infinity } = options;
  const evaluate = (point: Float64Array): Omit<NewtonMinimum, "converged" | "iterations"> => {
    const [gradient, hessian] = [new Float64Array(point.length), new Float64Array(point.length ** 2)];
    return { point, value: objective(point, gradient, hessian), gradient, hessian };
  };

  let here = evaluate(Float64Array.from(start));
  let [converged, iterations] = [false, 0];
  while (!converged && iterations < maxIterations && Number.isFinite(here.value)) {
    const { point, value, gradient, hessian } = here;
    const step = dampedStep(hessian, gradient);
    if (!step) break;
    const decrement = dot(step, gradient);
    // A fall smaller than this is lost in the rounding of the objective.
    const noise = 1e-13 * Math.abs(value) + tolerance;
    let length = Math.min(1, maxStep / step.reduce((most, x) => Math.max(most, Math.abs(x)), 0));
    let accepted = false;
    for (let tries = 0; tries < 50 && !accepted; tries++, length /= 2) {
      const next = evaluate(point.map((x, i) => x - length * step[i]));
      accepted = next.value <= value - 1e-4 * length * decrement + noise;
      if (accepted) here = next;
    }
    converged = decrement <= tolerance + Number.EPSILON * Math.abs(value);
    if (!accepted) break;
    iterations++;
  }
  return { ...here, converged, iterations };
}

function dampedStep(hessian: Float64Array, gradient: Float64Array): Float64Array | null {
  let factor = cholesky(hessian);
  const size = gradient.length;
  for (let shift = 1e-10; !factor && shift < 1e20; shift *= 10) {
    const raised = hessian.slice();
    diagonalOf(hessian).forEach((entry, i) => {
      raised[i * size + i] += shift * (Math.abs(entry) || 1);
    });
    factor = cholesky(raised);
  }
  return factor && choleskySolve(factor, gradient);
}

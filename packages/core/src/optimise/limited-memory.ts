import { dot } from "../linear/products.js";
import { largestMagnitude } from "../summary/magnitude.js";
import type { MinimizeOptions, Minimum, Objective } from "./quasi-newton.js";

const MEMORY = 20;

/** A past step, the change of the gradient along it, and their inner product. */
interface Secant {
  readonly step: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

function addScaled(target: Float64Array, factor: number, values: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
}

/** The BFGS inverse Hessian times the gradient, by the two-loop recursion. Secants come newest first. */
function uphill(gradient: Float64Array, secants: readonly Secant[]): Float64Array {
  const rest = gradient.slice();
  const shares = secants.map(({ step, change, curvature }) => {
    const share = dot(step, rest) / curvature;
    addScaled(rest, -share, change);
    return share;
  });
  const scale = secants.length > 0 ? secants[0].curvature / dot(secants[0].change, secants[0].change) : 1;
  const direction = rest.map((x) => x * scale);
  for (let k = secants.length - 1; k >= 0; k--) {
    const { step, change, curvature } = secants[k];
    addScaled(direction, shares[k] - dot(change, direction) / curvature, step);
  }
  return direction;
}

/**
 * As `minimize`, in time and memory proportional to the number of parameters: limited-memory BFGS (Nocedal 1980).
 * `noise` is the rounding error of the objective, below which only the gradient can show progress.
 *
 * @example
 * const bowl = (x, gradient) => {
 *   gradient[0] = 2 * (x[0] - 3);
 *   return (x[0] - 3) ** 2;
 * };
 * minimizeLimitedMemory(bowl, [0]).point[0]; // => 3
 */
export function minimizeLimitedMemory(
  objective: Objective,
  start: ArrayLike<number>,
  options: MinimizeOptions & { readonly noise?: number } = {},
): Minimum {
  const { tolerance = 1e-8, maxIterations = 2000, maxStep = 1, noise = 0 } = options;
  let point = Float64Array.from(start);
  let gradient = new Float64Array(point.length);
  let value = objective(point, gradient);
  let secants: Secant[] = [];
  let iterations = 0;
  for (; iterations < maxIterations && largestMagnitude(gradient) > tolerance; iterations++) {
    const direction = uphill(gradient, secants);
    const slope = dot(direction, gradient);
    const nextGradient = new Float64Array(point.length);
    let [next, nextValue, accepted] = [point, value, false];
    let length = Math.min(1, maxStep / largestMagnitude(direction));
    for (let tries = 0; tries < 40 && !accepted; tries++, length /= 2) {
      next = point.map((x, i) => x - length * direction[i]);
      nextValue = objective(next, nextGradient);
      const isLevel = Math.abs(nextValue - value) <= noise + 1e-13 * Math.abs(value);
      accepted = isLevel ? dot(direction, nextGradient) > -0.9 * slope : nextValue <= value - 1e-4 * length * slope;
    }
    if (!accepted) break;
    const step = next.map((x, i) => x - point[i]);
    const change = nextGradient.map((g, i) => g - gradient[i]);
    const curvature = dot(step, change);
    // Where the objective bends down, old curvature would keep the steps short.
    secants = curvature > 0 ? [{ step, change, curvature }, ...secants.slice(0, MEMORY - 1)] : [];
    [point, gradient, value] = [next, nextGradient, nextValue];
  }
  return { point, value, converged: Number.isFinite(value) && largestMagnitude(gradient) <= tolerance, iterations };
}

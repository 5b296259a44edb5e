import { dot } from "@x/core";

type LinearMap = (vector: Float64Array) => Float64Array;

/**
 * Solves A x = b for a symmetric A that is known by its products (Hestenes and Stiefel 1952), until the residual has
 * shrunk by `tolerance`. It stops early at a direction of no positive curvature, so that x′b is always positive.
 */
export function conjugateGradients(
  times: LinearMap,
  target: Float64Array,
  precondition: LinearMap,
  tolerance: number,
  mostSteps: number,
): Float64Array {
  const solution = new Float64Array(target.length);
  const residual = target.slice();
  const direction = precondition(residual).slice();
  let size = dot(residual, direction);
  const goal = size * tolerance ** 2;
  for (let step = 0; step < mostSteps && size > goal; step++) {
    const image = times(direction);
    const curvature = dot(direction, image);
    if (!(curvature > 0)) return step === 0 ? direction : solution;
    const length = size / curvature;
    for (let i = 0; i < solution.length; i++) {
      solution[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
    const scaled = precondition(residual);
    const next = dot(residual, scaled);
    for (let i = 0; i < solution.length; i++) direction[i] = scaled[i] + (next / size) * direction[i];
    size = next;
  }
  return solution;
}

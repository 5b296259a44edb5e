import { gather } from "@x/core";
import { solveProgramme } from "../least-squares/active-set.js";
import { NORMAL_OVERLAP } from "../least-squares/overlap.js";
import type { Points } from "../least-squares/points.js";
import { evaluateEach, type SmoothedPilot } from "./smoothed.js";

/** Sorted centres with the best weights for them, all positive. `level` is λ, the value of D at each. */
export interface Fit {
  readonly centres: Points;
  readonly weights: Float64Array;
  readonly objective: number;
  readonly level: number;
  /** Each centre's place in the list that it was chosen from. */
  readonly sources: Int32Array;
}

/** The best weights on some centres, in any order. Those that get none are dropped. */
export function weigh(pilot: SmoothedPilot, given: Points): Fit {
  const order = given.order();
  const centres = given.pick(order);
  const { support, weights, objective, level } = solveProgramme(
    { centres, targets: evaluateEach(pilot, centres), overlap: NORMAL_OVERLAP },
    { tolerance: 1e-11, start: order.map((_, k) => k), maxIterations: 50 },
  );
  return { centres: centres.pick(support), weights, objective, level, sources: new Int32Array(gather(order, support)) };
}

/** D(μ) = Σ w_k G(μ − μ_k) − b(μ), half the rate at which Q changes as weight is put at μ, with two derivatives. */
export function slopeAt(
  pilot: SmoothedPilot,
  { centres, weights }: Fit,
  point: Float64Array,
  gradient: Float64Array,
  hessian: Float64Array,
): number {
  const { values, dimension } = centres;
  const smoothed = pilot.withDerivatives(point, gradient, hessian);
  for (let j = 0; j < gradient.length; j++) gradient[j] = -gradient[j];
  for (let j = 0; j < hessian.length; j++) hessian[j] = -hessian[j];
  const end = centres.countBelow(point[0] + NORMAL_OVERLAP.reach, true);
  let total = 0;
  for (let k = centres.countBelow(point[0] - NORMAL_OVERLAP.reach); k < end; k++) {
    const row = k * dimension;
    let square = 0;
    for (let j = 0; j < dimension; j++) square += (values[row + j] - point[j]) * (values[row + j] - point[j]);
    const term = weights[k] * NORMAL_OVERLAP.at(square);
    if (term === 0) continue;
    total += term;
    for (let j = 0; j < dimension; j++) {
      const pull = 0.5 * term * (values[row + j] - point[j]);
      gradient[j] += pull;
      for (let l = 0; l <= j; l++) hessian[j * dimension + l] += 0.5 * pull * (values[row + l] - point[l]);
    }
  }
  for (let j = 0; j < dimension; j++) {
    hessian[j * dimension + j] -= 0.5 * total;
    for (let l = 0; l < j; l++) hessian[l * dimension + j] = hessian[j * dimension + l];
  }
  return total - smoothed;
}

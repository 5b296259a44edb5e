import { sum } from "@x/core";
import { allExceed, sumBlocks, whitenBlock, whitenDiagonal } from "./blocks.js";
import { type Covariances, type Effort, fitCovariances } from "./covariances.js";
import { isDiagonal } from "./models.js";
import { copyOf, zeros } from "./pool.js";
import { addPrior } from "./prior.js";
import { type Failure, type Fit, type Parameters, type Problem, type Statistics, survives } from "./state.js";

const LEAST_EIGENVALUE = 1e-10;
const LEAST_WEIGHT = 1e-13;

/** Parameters with their factors, or `collapsed` if a covariance is singular. */
export function toParameters(
  weights: Float64Array,
  means: Float64Array,
  fitted: Covariances,
  areDiagonal: boolean = false,
): Parameters | Failure {
  const { covariances, axes } = fitted;
  const d = covariances.length / means.length;
  const whiteners = copyOf(covariances);
  const logDeterminants = zeros(means.length / d);
  for (let k = 0; k < logDeterminants.length; k++) {
    logDeterminants[k] = areDiagonal ? whitenDiagonal(whiteners, k * d * d, d) : whitenBlock(whiteners, k * d * d, d);
    if (Number.isNaN(logDeterminants[k])) return "collapsed";
  }
  return { weights, means, covariances, whiteners, logDeterminants, axes };
}

/** The M-step. Nothing is added to the variances, so a component that collapses ends the run. */
export function maximise(
  problem: Problem,
  statistics: Statistics,
  effort: Effort,
  previous?: Covariances,
): Parameters | Failure {
  const { model, componentCount, yardstick } = problem;
  const d = problem.points.dimension;
  const n = sum(statistics.sizes);
  const weights = copyOf(statistics.sizes);
  for (let k = 0; k < weights.length; k++) {
    weights[k] /= n;
    if (!(k < componentCount ? weights[k] > LEAST_WEIGHT : weights[k] >= 0)) return "emptied";
  }
  // Clean data need no noise, and a weight of exactly 0 would have no logarithm.
  if (problem.logSides) weights[componentCount] = Math.max(weights[componentCount], 1e-100);
  const { sizes, means, scatters } = problem.hasPrior ? addPrior(problem, statistics) : statistics;
  const normalSizes = problem.logSides ? sizes.slice(0, componentCount) : sizes;
  const fitted = fitCovariances(model, scatters, normalSizes, d, effort, previous);
  const parameters = toParameters(weights, means, fitted, isDiagonal(model));
  if (!survives(parameters) || spreadBound(parameters.whiteners, yardstick, d) * LEAST_EIGENVALUE < 1)
    return parameters;
  return allExceed(fitted.covariances, yardstick, LEAST_EIGENVALUE, d) ? parameters : "collapsed";
}

/** No eigenvalue of any Σ⁻¹S passes d Σ U_ab² S_bb, which nearly always spares the exact test its factorisations. */
function spreadBound(whiteners: Float64Array, yardstick: Float64Array, d: number): number {
  let total = 0;
  for (let b = 0; b < d; b++) {
    let squares = 0;
    for (let at = b; at < whiteners.length; at += d) squares += whiteners[at] * whiteners[at];
    total += squares * yardstick[b * d + b];
  }
  return d * total;
}

/** Whether some component is only a few points that happen to lie close: under 5(d + 1) of them, and very thin. */
export function isSpurious(problem: Problem, { parameters, statistics }: Fit): boolean {
  if (problem.hasPrior) return false;
  const d = problem.points.dimension;
  const { weights, covariances } = parameters;
  const normalShare = sum(weights.subarray(0, problem.componentCount));
  const pooled = sumBlocks(covariances, d * d, (k) => weights[k] / normalShare);
  for (let k = 0; k < problem.componentCount; k++) {
    const isSmall = statistics.sizes[k] < 5 * (d + 1);
    if (isSmall && !allExceed(covariances.subarray(k * d * d, (k + 1) * d * d), pooled, 0.01, d)) return true;
  }
  return false;
}

import { cholesky, choleskyInverse, choleskySolve, dot, findRoot, subMatrix, sum, symmetricEigen } from "@x/core";
import { type Curves, finenessFor, SLOPE_BOUND, slopesOf, tabulateCurves } from "./curves.js";
import { type Likelihood, likelihoodAt } from "./likelihood.js";
import { jointCounter, type Patterns } from "./patterns.js";

/** A maximum likelihood fit, with Σ slopes ≥ 0. */
export interface ItemFit {
  readonly parameters: Float64Array;
  readonly curves: Curves;
  readonly likelihood: Likelihood;
  readonly converged: boolean;
  readonly iterations: number;
}

/** The logistic curve of 1.702 x is within 0.01 of the normal one. */
export const NORMAL_SCALE = 1.702;

const EM_STEPS = 4;
const MOST_ITERATIONS = 300;
/** A shared slope under this has converged on 0, where the likelihood is flat to first order. */
const NO_SLOPE = 1e-5;
/** The shares of the lost information that a step allows for: the first is Newton's method, and the last is EM. */
const LOST_SHARES = [1, 0.9999, 0.999, 0.99, 0.97, 0.9, 0.7, 0];

/** Fits the model from the first principal component of the answers. */
export function fitItems(patterns: Patterns, hasSharedSlope: boolean): ItemFit {
  return climb(patterns, startOf(patterns, hasSharedSlope), EM_STEPS);
}

/** Fits the model from estimates that are near the maximum. */
export function refitItems(patterns: Patterns, start: Float64Array): ItemFit {
  return climb(patterns, start, 0);
}

function startOf(patterns: Patterns, hasSharedSlope: boolean): Float64Array {
  const q = patterns.itemCount;
  const count = jointCounter(patterns);
  const answered = new Float64Array(q).map((_, i) => count([], [i]));
  const shares = answered.map((total, i) => Math.min(1 - 1e-15, count([i]) / total));
  const scales = shares.map((share, i) => Math.sqrt(answered[i] * share * (1 - share)));
  // A missing answer stands at its item's mean.
  const correlations = new Float64Array(q * q);
  for (let i = 0; i < q; i++) {
    for (let j = 0; j <= i; j++) {
      const cross = count([i, j]) - shares[j] * count([i], [j]) - shares[i] * count([j], [i]);
      correlations[i * q + j] = (cross + shares[i] * shares[j] * count([], [i, j])) / scales[i] / scales[j];
    }
  }
  const { values, vectors } = symmetricEigen(correlations);
  const slopes = vectors.slice(0, q).map((entry) => {
    const loading = Math.max(-0.85, Math.min(0.85, entry * Math.sqrt(values[0])));
    return (NORMAL_SCALE * loading) / Math.sqrt(1 - loading ** 2);
  });
  if (hasSharedSlope) slopes.fill(Math.max(0.3, Math.abs(sum(slopes)) / q));
  const intercepts = shares.map((share, i) => Math.log(share / (1 - share)) * Math.hypot(1, slopes[i] / NORMAL_SCALE));
  return Float64Array.of(...intercepts, ...slopes.subarray(0, hasSharedSlope ? 1 : q));
}

/** EM steps in the one-step form of Lange (1995), then Newton's; each is halved until the likelihood rises. */
function climb(patterns: Patterns, start: Float64Array, emSteps: number): ItemFit {
  const q = patterns.itemCount;
  let [fineness, iterations, converged] = [0, 0, false];
  const evaluate = (parameters: Float64Array): Omit<ItemFit, "converged" | "iterations"> => {
    // The grid only grows finer, so that the climb cannot cycle between two of them.
    fineness = Math.max(fineness, finenessFor(slopesOf(parameters, q)));
    const curves = tabulateCurves(parameters, q, fineness);
    return { parameters, curves, likelihood: likelihoodAt(curves, patterns, iterations >= emSteps) };
  };
  let here = evaluate(start);
  while (iterations < MOST_ITERATIONS) {
    const { parameters, likelihood } = here;
    const step = boundedStep(parameters, likelihood, q);
    if (!step) break;
    const promised = dot(step, likelihood.gradient);
    // The second term is the rounding of the gradient, which matters only for counts in the trillions.
    converged = likelihood.lost !== null && promised < 1e-14 + 1e-26 * patterns.total;
    if (converged) {
      const runaway = steepened(parameters, q).find(
        (steeper) => likelihoodAt(tabulateCurves(steeper, q), patterns, false).value > likelihood.value - 1e-9,
      );
      if (!runaway) break;
      converged = false;
      here = evaluate(runaway);
      iterations++;
      continue;
    }
    iterations++;
    const floor = likelihood.value - 1e-12 * Math.abs(likelihood.value);
    let length = longestStride(parameters, step, q);
    let next = evaluate(advance(parameters, step, length, q));
    for (let tries = 0; tries < 40 && !(next.likelihood.value >= floor + 1e-4 * length * promised); tries++) {
      length /= 2;
      next = evaluate(advance(parameters, step, length, q));
    }
    if (!(next.likelihood.value >= floor)) break;
    here = next;
  }
  const total = sum(here.curves.slopes);
  const sign = start.length === q + 1 && Math.abs(total) < q * NO_SLOPE ? 0 : total < 0 ? -1 : 1;
  if (sign !== 1) here = evaluate(here.parameters.map((value, k) => (k < q ? value : sign * value)));
  return { ...here, converged, iterations };
}

/**
 * The parameters with each steep slope in turn taken to its bound, at the same share of 1s. Between nested items of
 * very different difficulty, the likelihood stops rising in double precision before the slope gets there.
 */
function steepened(parameters: Float64Array, q: number): Float64Array[] {
  return Array.from(parameters).flatMap((slope, k) => {
    if (k < q || Math.abs(slope) < SLOPE_BOUND / 4 || isAtBound(parameters, k, q)) return [];
    const bound = Math.sign(slope) * SLOPE_BOUND;
    const steeper = parameters.map((value, i) => {
      if (i >= q || Math.min(q + i, parameters.length - 1) !== k) return i === k ? bound : value;
      const share = shareOfOnes(value, slope);
      return findRoot((intercept) => shareOfOnes(intercept, bound) - share, -50 * SLOPE_BOUND, 50 * SLOPE_BOUND, 1e-10);
    });
    return [steeper];
  });
}

function shareOfOnes(intercept: number, slope: number): number {
  const { weights, yes } = tabulateCurves(Float64Array.of(intercept, slope), 1);
  return Math.min(1 - 1e-13, dot(weights, yes[0]));
}

function isAtBound(parameters: Float64Array, k: number, itemCount: number): boolean {
  return k >= itemCount && Math.abs(parameters[k]) >= SLOPE_BOUND;
}

/** The step in the parameters that are free: a slope at its bound is held if the gradient or the step leads outward. */
function boundedStep(parameters: Float64Array, likelihood: Likelihood, q: number): Float64Array | null {
  const leadsOut = (direction: Float64Array, k: number): boolean =>
    isAtBound(parameters, k, q) && direction[k] * parameters[k] > 0;
  let free = Array.from(parameters.keys()).filter((k) => !leadsOut(likelihood.gradient, k));
  for (;;) {
    let factor: Float64Array | null = null;
    for (const share of LOST_SHARES) factor ??= cholesky(informationOn(free, likelihood, share), 1e-11);
    if (!factor) return null;
    const step = new Float64Array(parameters.length);
    choleskySolve(
      factor,
      Float64Array.from(free, (k) => likelihood.gradient[k]),
    ).forEach((value, j) => {
      step[free[j]] = value;
    });
    if (!free.some((k) => leadsOut(step, k))) return step;
    free = free.filter((k) => !leadsOut(step, k));
  }
}

function informationOn(free: readonly number[], { gradient, complete, lost }: Likelihood, share: number): Float64Array {
  const information = lost ? complete.map((value, cell) => value - share * lost[cell]) : complete;
  return subMatrix(information, gradient.length, free, free);
}

/** At most 1. No slope passes its bound, and no parameter moves by more than 2 plus half its size. */
function longestStride(parameters: Float64Array, step: Float64Array, q: number): number {
  return step.reduce((length, move, k) => {
    if (move === 0) return length;
    const room = k < q ? Infinity : SLOPE_BOUND - Math.sign(move) * parameters[k];
    return Math.min(length, Math.min(room, 2 + Math.abs(parameters[k]) / 2) / Math.abs(move));
  }, 1);
}

function advance(parameters: Float64Array, step: Float64Array, length: number, q: number): Float64Array {
  return parameters.map((value, k) => {
    const moved = value + length * step[k];
    return k >= q && Math.abs(moved) > SLOPE_BOUND - 1e-9 ? Math.sign(moved) * SLOPE_BOUND : moved;
  });
}

/** The items whose slope ended at its bound. */
export function boundItems({ curves: { slopes } }: ItemFit): number[] {
  return Array.from(slopes.keys()).filter((i) => Math.abs(slopes[i]) >= SLOPE_BOUND);
}

/** From the observed information, with slopes at the bound held fixed; NaN for their items. `null` if it is singular. */
export function variancesOf(fit: ItemFit): Float64Array | null {
  const { parameters, likelihood, curves } = fit;
  const free = Array.from(parameters.keys()).filter((k) => !isAtBound(parameters, k, curves.slopes.length));
  const factor = likelihood.lost && cholesky(informationOn(free, likelihood, 1), 1e-9);
  if (!factor) return null;
  const [inverse, variances] = [choleskyInverse(factor), new Float64Array(parameters.length).fill(Number.NaN)];
  free.forEach((k, j) => {
    variances[k] = inverse[j * free.length + j];
  });
  // A parameter that keeps next to none of its complete information is lost in the rounding of the difference.
  if (free.some((k) => variances[k] * likelihood.complete[k * parameters.length + k] > 1e10)) return null;
  for (const item of boundItems(fit)) variances[item] = Number.NaN;
  return variances;
}

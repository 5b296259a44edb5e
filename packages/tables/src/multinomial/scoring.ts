// Fisher scoring for a product-multinomial likelihood.
import { cholesky, choleskySolve, dot } from "@x/core";
import type { Design } from "./design.js";
import type { Link } from "./links.js";

export interface Problem {
  readonly design: Design;
  readonly link: Link;
  /** One row a group. */
  readonly counts: Float64Array;
  /** Under separation, the direction in which the coefficients run off, and those held still to identify the rest. */
  readonly drift?: Float64Array;
  readonly held?: readonly number[];
}

interface Evaluation {
  /** Σ y log π. */
  readonly kernel: number;
  readonly fitted: Float64Array;
  readonly gradient: Float64Array;
  /** The expected information. */
  readonly information: Float64Array;
}

export interface Ascent extends Evaluation {
  readonly beta: Float64Array;
  /** The last gradient′ · step: about twice the log-likelihood that is left to gain. */
  readonly decrement: number;
  readonly converged: boolean;
  readonly iterations: number;
}

const TOLERANCE = 1e-14;
/** What is accepted where rounding stops the ascent: the estimates are then within 1e-4 standard errors. */
const STALLED_TOLERANCE = 1e-8;
const MOST_ITERATIONS = 500;
const MOST_HALVINGS = 50;

/** Returns a function that fills the link's workspace for a group, and says whether its predictors are valid. */
export function groupEvaluator({ design, link, drift }: Problem, beta: Float64Array): (group: number) => boolean {
  const eta = new Float64Array(design.width);
  const drifts = new Float64Array(design.width);
  return (group) =>
    link.evaluate(design.predict(group, beta, eta), drift ? design.predict(group, drift, drifts) : null);
}

/**
 * The likelihood at β, or `null` where it is 0 or cumulative probabilities cross. The derivatives are taken in the
 * coefficients of `wider`. A count under 1 is a barrier, and is weighted by its own curvature where that is larger.
 */
function evaluate(problem: Problem, beta: Float64Array, wider: Design = problem.design): Evaluation | null {
  const { counts, link, held = [] } = problem;
  const { probabilities, slopes, categoryCount: p } = link;
  const width = p - 1;
  const load = groupEvaluator(problem, beta);
  const fitted = new Float64Array(counts.length);
  const kernel = new Float64Array(1);
  const weights = new Float64Array(p);
  const sums = wider.accumulate((i, score, information) => {
    if (!load(i)) return false;
    let total = 0;
    for (let c = 0; c < p; c++) total += counts[i * p + c];
    for (let j = 0; j < width; j++) score[j] = 0;
    for (let c = 0; c < p; c++) {
      const count = counts[i * p + c];
      const mean = total * probabilities[c];
      fitted[i * p + c] = weights[c] = mean;
      if (count === 0 || (mean === 0 && count < 1)) continue;
      if (count < 1 && count > mean) weights[c] = count;
      kernel[0] += count * Math.log(probabilities[c]);
      for (let j = 0; j < width; j++) score[j] += count * slopes[c * width + j];
    }
    link.information(weights, total, information);
    return true;
  });
  if (!sums || !Number.isFinite(kernel[0])) return null;
  for (const a of held) {
    const { size } = wider;
    for (let b = 0; b < size; b++) {
      sums.information[a * size + b] = Number(a === b);
      sums.information[b * size + a] = Number(a === b);
    }
    sums.gradient[a] = 0;
  }
  return { kernel: kernel[0], fitted, ...sums };
}

/** The likelihood at coefficients that are known to be valid. */
export function evaluateValid(problem: Problem, beta: Float64Array, wider?: Design): Evaluation {
  const evaluation = evaluate(problem, beta, wider);
  if (!evaluation) throw new RangeError("a multinomial likelihood was sought at invalid coefficients");
  return evaluation;
}

export function ascend(problem: Problem, start: Float64Array): Ascent {
  let current = { ...evaluateValid(problem, start), beta: start };
  let [decrement, iterations] = [Infinity, 0];
  for (; iterations < MOST_ITERATIONS; iterations++) {
    const factor = cholesky(current.information, 1e-15);
    if (!factor) break;
    const step = choleskySolve(factor, current.gradient);
    const previous = decrement;
    decrement = dot(current.gradient, step);
    if (decrement < TOLERANCE || (decrement < 1e-11 && decrement >= previous)) break;
    const next = halve(problem, current, step, decrement);
    if (!next) break;
    current = next;
  }
  return { ...current, decrement, iterations, converged: decrement < STALLED_TOLERANCE };
}

/**
 * Halves a step until it is valid and gains. Near the top the gain is lost in rounding, so the slope must also show that
 * the step has not gone far past it, as it can where the expected information understates the curvature.
 */
function halve(
  problem: Problem,
  from: Evaluation & { beta: Float64Array },
  step: Float64Array,
  decrement: number,
): (Evaluation & { beta: Float64Array }) | null {
  const least = from.kernel - 1e-12 * (1 + Math.abs(from.kernel));
  for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
    const beta = from.beta.map((value, a) => value + step[a] / 2 ** halvings);
    const trial = evaluate(problem, beta);
    if (trial && trial.kernel >= least && dot(trial.gradient, step) > -0.6 * decrement) return { ...trial, beta };
  }
  return null;
}

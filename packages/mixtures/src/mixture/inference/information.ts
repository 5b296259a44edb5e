import { dot, solveLinear } from "@x/core";
import { THOROUGH } from "../em/covariances.js";
import { expect } from "../em/expectation.js";
import { maximise } from "../em/maximisation.js";
import { Moments } from "../em/moments.js";
import { selectPoints } from "../em/points.js";
import { type Fit, type Points, type Problem, survives } from "../em/state.js";
import { type Term, termValue } from "./terms.js";

/** Rows as they were sampled, with their sampling weights, and how many observations each stands for. */
export interface WeightedRows {
  readonly points: Points;
  readonly counts?: Float64Array;
}

/** A noise component that holds less than this many rows is on the boundary, where there is no standard error. */
export const NO_NOISE = 1e-3;

/** About how many multiplications `informationVariances` takes. */
export function informationCost(problem: Problem, fit: Fit): number {
  const { length } = new Moments(problem, fit.parameters.means);
  return 2 * length ** 3 + 2 * length * problem.points.weights.length * (2 * length + 10 * problem.componentCount);
}

/**
 * Each term's variance by the inverse of the observed information, or by the sandwich for `weighted` rows; NaN where
 * the information is singular. It is supplemented EM (Meng and Rubin 1991) in moment coordinates: if T is one round of
 * EM and A the derivative of the M-step, a push b on the statistics moves the estimates by A (I − T′)⁻¹ b.
 */
export function informationVariances(
  problem: Problem,
  fit: Fit,
  terms: readonly Term[],
  weighted?: WeightedRows,
): Float64Array {
  const moments = new Moments(problem, fit.parameters.means);
  const responses = respond(problem, fit, terms, moments);
  const variances = new Float64Array(terms.length);
  if (!responses) return variances.fill(Number.NaN);
  terms.forEach((term, j) => {
    variances[j] = dot(responses[j], pushOf(term, fit, moments));
  });
  // A negative variance shows that the fit is no strict maximum, which spoils the other variances too.
  if (variances.some((variance) => variance < 0)) return variances.fill(Number.NaN);
  if (weighted) {
    const { points, counts } = weighted;
    variances.fill(0);
    points.weights.forEach((weight, i) => {
      const row = selectPoints(points, [i], Float64Array.of(weight));
      const push = moments.pack(expect({ ...problem, points: row }, fit.parameters).statistics);
      for (let j = 0; j < terms.length; j++) variances[j] += dot(responses[j], push) ** 2 / (counts?.[i] ?? 1);
    });
  }
  if (problem.logSides && fit.statistics.sizes[problem.componentCount] < NO_NOISE)
    variances[terms.length - 1] = Number.NaN;
  return variances.map((variance, j) => (isResolved(terms[j], fit) ? variance : Number.NaN));
}

/** A mean that lies 1e8 of its own sds from the centre does not feel the steps of the differences. */
function isResolved({ k, a }: Term, { parameters: { means, covariances } }: Fit): boolean {
  const d = covariances.length / means.length;
  return a === undefined || means[k * d + a] ** 2 < 1e16 * covariances[(k * d + a) * d + a];
}

/** The rows of A (I − T′)⁻¹, by central differences. */
function respond(problem: Problem, fit: Fit, terms: readonly Term[], moments: Moments): Float64Array[] | undefined {
  const q = moments.length;
  const base = moments.pack(fit.statistics);
  const steps = stepsOf(problem, fit, moments);
  // Row i holds the changes for one step in coordinate i, counted in steps, so the system comes transposed and scaled.
  const [system, changes] = [new Float64Array(q * q), new Float64Array(q * terms.length)];
  for (let i = 0; i < q; i++) {
    system[i * q + i] = 1;
    if (problem.logSides && i === q - 1 && base[i] < NO_NOISE) continue;
    for (const side of [-1, 1]) {
      const moved = moments.unpack(base.with(i, base[i] + side * steps[i]));
      const parameters = maximise(problem, moved, THOROUGH, fit.parameters);
      if (!survives(parameters)) return undefined;
      const image = moments.pack(expect(problem, parameters).statistics);
      for (let j = 0; j < q; j++) system[i * q + j] -= (side * (image[j] - base[j])) / (2 * steps[j]);
      terms.forEach((term, j) => {
        changes[i * terms.length + j] += (side * termValue(term, parameters)) / 2;
      });
    }
  }
  const solution = solveLinear(system, changes);
  return solution ? terms.map((_, j) => steps.map((step, i) => solution[i * terms.length + j] / step)) : undefined;
}

/** Steps in proportion to each moment's own scale, and shorter where strong correlation leaves little room. */
function stepsOf({ points }: Problem, { parameters, statistics }: Fit, { pairs, length }: Moments): Float64Array {
  const d = points.dimension;
  const steps = Array.from(parameters.logDeterminants, (_, k) => {
    const diagonal = (blocks: Float64Array, a: number): number => blocks[(k * d + a) * d + a];
    const sds = Array.from({ length: d }, (_, a) => Math.sqrt(diagonal(parameters.covariances, a)));
    const room = Math.min(...sds.map((sd, a) => (sd * diagonal(parameters.whiteners, a)) ** -2));
    const step = Math.min(1e-5, 1e-3 * room) * statistics.sizes[k];
    return [1, ...sds, ...pairs.map(([a, b]) => sds[a] * sds[b])].map((scale) => step * scale);
  }).flat();
  if (steps.length < length) steps.push(1e-5 * Math.max(statistics.sizes[statistics.sizes.length - 1], NO_NOISE));
  return Float64Array.from(steps);
}

/** A term's gradient in the natural parameters, which is the push whose response is the term's variance. */
function pushOf({ k, a, b }: Term, { parameters }: Fit, { pairs, stride, length }: Moments): Float64Array {
  const { weights, means, covariances, logDeterminants } = parameters;
  const d = covariances.length / means.length;
  const push = new Float64Array(length);
  const entry = (i: number, j: number): number => covariances[(k * d + i) * d + j];
  if (a === undefined) push[k * stride] = weights[k];
  else if (b === undefined) for (let i = 0; i < d; i++) push[k * stride + 1 + i] = entry(i, a);
  if (k === logDeterminants.length) return push;
  pairs.forEach(([i, j], p) => {
    const at = k * stride + 1 + d + p;
    if (a === undefined) push[at] = weights[k] * entry(i, j);
    else if (b !== undefined) push[at] = entry(i, a) * entry(j, b) + entry(i, b) * entry(j, a);
  });
  return push;
}

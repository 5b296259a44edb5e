import { type Coefficient, largestMagnitude, quoteList, type Warning, waldCoefficients } from "@x/core";
import type { Fit } from "./fit.js";
import type { Model, Reported } from "./model.js";

function combine({ weights }: Reported, vector: Float64Array, offset: number = 0): number {
  let total = 0;
  for (const [a, weight] of weights) total += weight * vector[offset + a];
  return total;
}

/** Whether a coefficient changes along a direction, by more than the rounding in the direction could make it. */
function movesAlong(coefficient: Reported, direction: Float64Array): boolean {
  const floor = 1e-9 * largestMagnitude(direction);
  let [total, gross] = [0, 0];
  for (const [a, weight] of coefficient.weights) {
    if (Math.abs(direction[a]) < floor) continue;
    total += weight * direction[a];
    gross += Math.abs(weight * direction[a]);
  }
  return Math.abs(total) > 1e-7 * gross;
}

/** The coefficients in the user's units, with the warnings `aliased` and `separation`. */
export function reportCoefficients(
  { reported }: Model,
  { beta, unseen, problem: { drift } }: Fit,
  covariance: Float64Array | null,
  confidence: number,
): { coefficients: Coefficient[]; warnings: Warning[] } {
  const estimates = reported.map((coefficient) => {
    if (coefficient.weights.size === 0) return Number.NaN;
    if (!drift || !unseen.some((direction) => movesAlong(coefficient, direction))) return combine(coefficient, beta);
    return movesAlong(coefficient, drift) && combine(coefficient, drift) < 0 ? -Infinity : Infinity;
  });
  const variances = reported.map((coefficient) => {
    if (!covariance || coefficient.weights.size === 0) return Number.NaN;
    let total = 0;
    for (const [a, weight] of coefficient.weights) total += weight * combine(coefficient, covariance, a * beta.length);
    return total;
  });
  const terms = reported.map(({ term }) => term);
  const aliased = terms.filter((_, k) => Number.isNaN(estimates[k]));
  const infinite = terms.filter((_, k) => Math.abs(estimates[k]) === Infinity);
  const warnings: Warning[] = [];
  if (aliased.length > 0) {
    const message = `Other terms already explain these, which get no estimate: ${quoteList(aliased, 20)}.`;
    warnings.push({ code: "aliased", message });
  }
  if (drift) {
    const message = `The likelihood has no finite maximum, and these coefficients run off to infinity: ${quoteList(infinite, 20)}. The fit is the limit, and the tests for sparse data do not exist. Merge rare levels or categories, or drop the terms.`;
    warnings.push({ code: "separation", message });
  }
  return { coefficients: waldCoefficients(terms, estimates, variances, { confidence, pValues: true }), warnings };
}

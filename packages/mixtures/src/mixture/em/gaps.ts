// The E-step's work on rows that lack some coordinates.
import { factorBlock } from "./blocks.js";
import { BATCH, LOG_TWO_PI, type Pass } from "./pass.js";
import type { Parameters, Pattern, Statistics } from "./state.js";

/**
 * Cholesky factors with the observed coordinates first. The leading block is then that of the marginal law, the block
 * below it regresses the missing coordinates, and the last factors their conditional covariance.
 */
export function factorByPattern({ covariances }: Parameters, { order }: Pattern): Float64Array {
  const d = order.length;
  const factors = new Float64Array(covariances.length);
  for (let at = 0; at < factors.length; at += d * d) {
    for (let a = 0; a < d; a++) {
      for (let b = 0; b <= a; b++) factors[at + a * d + b] = covariances[at + order[a] * d + order[b]];
    }
    factorBlock(factors, at, d);
  }
  return factors;
}

export function scoreIncomplete(
  { problem, parameters, shares, residuals }: Pass,
  k: number,
  from: number,
  count: number,
  { order, observedCount }: Pattern,
  factors: Float64Array,
): void {
  const { values, dimension: d } = problem.points;
  const white = new Array<number>(observedCount).fill(0);
  let peak = Math.log(parameters.weights[k]) - (observedCount * LOG_TWO_PI) / 2;
  for (let a = 0; a < observedCount; a++) peak -= Math.log(factors[(k * d + a) * d + a]);
  for (let i = 0; i < count; i++) {
    let distance = 0;
    for (let a = 0, row = k * d * d; a < d; a++, row += d) {
      let expected = 0;
      for (let b = Math.min(a, observedCount) - 1; b >= 0; b--) expected += factors[row + b] * white[b];
      let residual = expected;
      if (a < observedCount) {
        residual = values[(from + i) * d + order[a]] - parameters.means[k * d + order[a]];
        white[a] = (residual - expected) / factors[row + a];
        distance += white[a] * white[a];
      }
      residuals[(k * d + order[a]) * BATCH + i] = residual;
    }
    shares[k * BATCH + i] = peak - distance / 2;
  }
}

export function addConditionalCovariances(
  { sizes, scatters }: Statistics,
  sizesBefore: Float64Array,
  { order, observedCount }: Pattern,
  factors: Float64Array,
): void {
  const d = order.length;
  for (let k = 0, at = 0; at < factors.length; k++, at += d * d) {
    for (let a = observedCount; a < d; a++) {
      for (let b = observedCount; b <= a; b++) {
        let covariance = 0;
        for (let c = observedCount; c <= b; c++) covariance += factors[at + a * d + c] * factors[at + b * d + c];
        // The missing coordinates keep their order, so this lies in the lower triangle.
        scatters[at + order[a] * d + order[b]] += (sizes[k] - sizesBefore[k]) * covariance;
      }
    }
  }
}

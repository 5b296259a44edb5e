import {
  chiSquaredTest,
  cholesky,
  crossProduct,
  dot,
  normalUpper,
  solveLower,
  sum,
  type Test,
  transpose,
} from "@x/core";
import { withHolm } from "../table/holm.js";
import type { ItemSets } from "./margins.js";
import { RANK_TOLERANCE } from "./quadratic-forms.js";
import type { ItemPair } from "./shapes.js";

/** The residuals e of the singles and pairs, with Ξ, Δ and the expected information I. */
export interface PairInput extends Pick<ItemSets, "sets"> {
  readonly residuals: Float64Array;
  readonly covariance: Float64Array;
  readonly derivatives: Float64Array;
  readonly information: Float64Array;
}

/**
 * The standardised residuals of the pairs, and the orthogonal components of Reiser (2008) with their sum. Both come
 * from the pairs' block of Ω = Ξ − ΔI⁻¹Δ′. `null` if I is singular.
 */
export function analysePairs(
  names: readonly string[],
  { sets, residuals, covariance, derivatives, information }: PairInput,
): { pairs: ItemPair[]; secondOrder: Test } | null {
  const root = cholesky(information, 1e-11);
  if (!root) return null;
  const [q, size] = [names.length, sets.length - names.length];
  const parameterCount = derivatives.length / sets.length;
  const estimated = solveLower(root, derivatives.subarray(q * parameterCount));
  const omega = crossProduct(transpose(estimated, parameterCount), size);
  const scales = new Float64Array(size);
  for (let a = 0; a < size; a++) {
    const start = (q + a) * sets.length + q;
    for (let b = 0; b <= a; b++) omega[a * size + b] = covariance[start + b] - omega[a * size + b];
    scales[a] = covariance[start + a];
  }
  const gaps = residuals.subarray(q);
  const components = componentsOf(omega, gaps, scales);
  const pairs = sets.slice(q).map(([first, second], a) => {
    const variance = omega[a * size + a];
    const residual = variance > 1e-10 * scales[a] ? gaps[a] / Math.sqrt(variance) : null;
    const pValue = residual === null ? null : 2 * normalUpper(Math.abs(residual));
    return { name: `${names[first]}:${names[second]}`, residual, component: components[a], pValue };
  });
  const kept = components.filter((component) => component !== null);
  return { pairs: withHolm(pairs), secondOrder: chiSquaredTest(sum(kept), kept.length) };
}

/** The squares of L⁻¹e, without pivoting. A pair that the earlier ones determine is passed over, and has `null`. */
function componentsOf(omega: Float64Array, gaps: Float64Array, scales: Float64Array): (number | null)[] {
  const size = gaps.length;
  // As a rule none is passed over, and the factor of the whole is several times quicker.
  const whole = cholesky(omega);
  if (whole && scales.every((scale, a) => whole[a * size + a] ** 2 > RANK_TOLERANCE * scale)) {
    return Array.from(solveLower(whole, gaps), (value) => value * value);
  }
  // The pairs kept so far, each with its row of the factor left of the pivot.
  const kept: { pair: number; row: Float64Array; pivot: number }[] = [];
  const white = new Float64Array(size);
  return Array.from(gaps, (gap, a) => {
    const row = new Float64Array(kept.length);
    for (let j = 0; j < row.length; j++)
      row[j] = (omega[a * size + kept[j].pair] - dot(kept[j].row, row)) / kept[j].pivot;
    const square = omega[a * size + a] - dot(row, row);
    if (!(square > RANK_TOLERANCE * scales[a])) return null;
    const pivot = Math.sqrt(square);
    white[row.length] = (gap - dot(row, white)) / pivot;
    kept.push({ pair: a, row, pivot });
    return white[row.length] ** 2;
  });
}

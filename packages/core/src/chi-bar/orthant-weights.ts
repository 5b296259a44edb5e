import { orderOf, subMatrix } from "../linear/matrix.js";
import type { ResamplingOptions } from "../resampling/replicates.js";
import { dimensionSampler } from "./dimensions.js";
import { type ChiBarLaw, simulateChiBar } from "./law.js";
import { Orthants } from "./orthants.js";

const MOST_COMPUTED = 7;
const DRAWS = { most: 50_000, fewest: 2000 };

/** In multiplications: about half a minute. */
const BUDGET = 3e10;

/**
 * The chi-bar law of the projection of N(0, V) on the positive orthant, in the metric V⁻¹: weight r is the chance that
 * r coordinates are positive (Kudô 1963). For up to 7 contrasts it is computed to 1e-6. Beyond, it is counted over
 * 50,000 draws, or as few as 2,000 where V is so large that those would take minutes.
 *
 * @example
 * orthantChiBar(Float64Array.of(2, -1, -1, 2)).weights; // => [1 / 3, 1 / 2, 1 / 6]
 */
export function orthantChiBar(covariance: Float64Array, options: ResamplingOptions = {}): ChiBarLaw {
  const order = orderOf(covariance);
  if (order > MOST_COMPUTED) {
    const { cost, draw } = dimensionSampler(covariance);
    const draws = Math.max(DRAWS.fewest, Math.min(DRAWS.most, BUDGET / cost));
    return simulateChiBar(order, draws, draw, options);
  }
  const orthants = new Orthants(order);
  const weights = new Array<number>(order + 1).fill(0);
  // Swept on the coordinates held at 0, V holds the covariance of their multipliers and that of the other coordinates.
  const visit = (swept: Float64Array, free: number[], held: number[]): void => {
    const next = free.length + held.length;
    if (next < order) {
      visit(swept, [...free, next], held);
      visit(sweep(swept, next), free, [...held, next]);
      return;
    }
    const multipliers = subMatrix(swept, order, held, held).map((entry) => -entry);
    weights[free.length] += orthants.chance(subMatrix(swept, order, free, free)) * orthants.chance(multipliers);
  };
  visit(covariance, [], []);
  return { weights, warnings: [] };
}

/** Beaton's symmetric sweep. The swept block becomes minus its inverse, and the rest its Schur complement. */
function sweep(matrix: Float64Array, k: number): Float64Array {
  const order = orderOf(matrix);
  const pivot = matrix[k * order + k];
  const swept = new Float64Array(matrix.length);
  for (let i = 0; i < order; i++) {
    const ratio = matrix[i * order + k] / pivot;
    for (let j = 0; j < order; j++) swept[i * order + j] = matrix[i * order + j] - ratio * matrix[k * order + j];
    swept[i * order + k] = ratio;
  }
  for (let j = 0; j < order; j++) swept[k * order + j] = swept[j * order + k];
  swept[k * order + k] = -1 / pivot;
  return swept;
}

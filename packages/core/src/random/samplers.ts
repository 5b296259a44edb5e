import { sum } from "../numeric/precision.js";
import { drawBinomial } from "./counts.js";
import { binaryFactorials, drawFromFew, drawHypergeometric, FEW } from "./hypergeometric.js";
import type { RandomStream } from "./stream.js";

/** Draws a vector of counts. The next call overwrites the array that it returns. */
export type CountSampler = (random: RandomStream) => Float64Array;

/**
 * Multinomial counts by successive binomials: one draw a cell, whatever `trials` is. `weights` need not sum to 1.
 *
 * @example
 * Array.from(multinomialSampler(5, [0, 2])(new RandomStream(1))); // => [0, 5]
 */
export function multinomialSampler(trials: number, weights: ArrayLike<number>): CountSampler {
  const chances = new Float64Array(weights.length);
  for (let i = weights.length - 1, rest = 0; i >= 0; i--) {
    rest += weights[i];
    chances[i] = rest > 0 ? weights[i] / rest : 0;
  }
  const counts = new Float64Array(weights.length);
  return (random) => {
    for (let i = 0, left = trials; i < counts.length; i++) {
      counts[i] = drawBinomial(random, left, chances[i]);
      left -= counts[i];
    }
    return counts;
  };
}

/**
 * Tables with both margins fixed and no association, row after row, by successive hypergeometric draws
 * (Patefield 1981).
 *
 * @example
 * Array.from(fixedMarginsSampler([3, 0], [1, 2])(new RandomStream(1))); // => [1, 2, 0, 0]
 */
export function fixedMarginsSampler(rowTotals: ArrayLike<number>, columnTotals: ArrayLike<number>): CountSampler {
  const columns = columnTotals.length;
  const counts = new Float64Array(rowTotals.length * columns);
  const total = sum(rowTotals);
  if (total < FEW) return smallTableSampler(Int32Array.from(rowTotals), Int32Array.from(columnTotals), counts);
  const left = new Float64Array(columns);
  return (random) => {
    left.set(columnTotals);
    for (let i = 0, below = total; i < rowTotals.length; below -= rowTotals[i++]) {
      for (let j = 0, draws = rowTotals[i], others = below; j < columns; j++) {
        others -= left[j];
        const count = drawHypergeometric(random, left[j], others, draws);
        counts[i * columns + j] = count;
        left[j] -= count;
        draws -= count;
      }
    }
    return counts;
  };
}

/** The same draws in whole-number arithmetic, which is a third faster. */
function smallTableSampler(rowTotals: Int32Array, columnTotals: Int32Array, counts: Float64Array): CountSampler {
  const columns = columnTotals.length;
  const left = new Int32Array(columns);
  const total = sum(rowTotals) | 0;
  const factorials = binaryFactorials(total);
  return (random) => {
    for (let j = 0; j < columns; j++) left[j] = columnTotals[j];
    for (let i = 0, below = total; i < rowTotals.length; below -= rowTotals[i++]) {
      for (let j = 0, draws = rowTotals[i], others = below; j < columns; j++) {
        others -= left[j];
        const count = drawFromFew(random, left[j], others, draws, factorials) | 0;
        counts[i * columns + j] = count;
        left[j] -= count;
        draws -= count;
      }
    }
    return counts;
  };
}

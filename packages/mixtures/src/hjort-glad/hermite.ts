// Bandwidths from Hermite expansions about the normal (Hjort and Glad 1995, sections 6A and 7B). All have no units.

import { bandwidthForRoughness } from "../kde/rules.js";
import type { Cloud } from "../sample/cloud.js";

const DEGREE = 5;

/** All lists of d whole numbers that sum to at most `degree`. */
function multiIndices(d: number, degree: number): number[][] {
  if (d === 0) return [[]];
  return Array.from({ length: degree + 1 }, (_, first) =>
    multiIndices(d - 1, degree - first).map((rest) => [first, ...rest]),
  ).flat();
}

/**
 * For each index J of degree up to 3, Σ_k c_(J + 2e_k), which is the Laplacian's coefficient. Here c_J is the mean of
 * Π H_(J_k)(y_k), or if `isDamped` of 2^(d/2) e^(−|y|²/2) Π H_(J_k)(√2 y_k).
 */
function laplacianTerms(
  { dimension: d, points, weights }: Cloud,
  n: number,
  isDamped: boolean,
): { index: number[]; term: number }[] {
  const indices = multiIndices(d, DEGREE);
  // For each index J, the places in `table` of its factors H_(J_k) of degree above 0.
  const factors = indices.map((index) => index.flatMap((degree, k) => (degree > 0 ? k * (DEGREE + 1) + degree : [])));
  const [deltas, table] = [new Float64Array(indices.length), new Float64Array(d * (DEGREE + 1))];
  for (let i = 0; i < weights.length; i++) {
    let square = 0;
    for (let k = 0; k < d; k++) {
      const u = (isDamped ? Math.SQRT2 : 1) * points[i * d + k];
      const row = k * (DEGREE + 1);
      square += u * u;
      table[row] = 1;
      table[row + 1] = u;
      for (let j = 2; j <= DEGREE; j++) table[row + j] = u * table[row + j - 1] - (j - 1) * table[row + j - 2];
    }
    const damped = weights[i] * (isDamped ? Math.exp(-square / 4) : 1);
    for (let m = 0; m < factors.length && damped > 0; m++) {
      let term = damped;
      for (let k = 0; k < factors[m].length; k++) term *= table[factors[m][k]];
      deltas[m] += term;
    }
  }
  const delta = new Map(indices.map((index, m) => [index.join(), ((isDamped ? 2 ** (d / 2) : 1) * deltas[m]) / n]));
  return multiIndices(d, DEGREE - 2).map((index) => ({
    index,
    term: index.reduce((all, degree, k) => all + (delta.get(index.with(k, degree + 2).join()) ?? 0), 0),
  }));
}

function factorialOf(index: readonly number[]): number {
  return index.reduce((product, degree) => product * [1, 1, 2, 6][degree], 1);
}

/** The rule (6.3) and its form in several dimensions, for sphered data whose weights sum to n. */
export function hermiteBandwidth(cloud: Cloud, n: number): number {
  const total = laplacianTerms(cloud, n, true).reduce(
    (all, { index, term }) => all + term ** 2 / factorialOf(index),
    0,
  );
  return (cloud.dimension / (4 * n * total)) ** (1 / (cloud.dimension + 4));
}

/** 2√π ∫φ² H_j H_k for j and k up to 3. */
const OVERLAPS = [
  [1, 0, -1 / 2, 0],
  [0, 1 / 2, 0, -3 / 4],
  [-1 / 2, 0, 3 / 4, 0],
  [0, -3 / 4, 0, 15 / 8],
];

/** The rule (6.2), from the Edgeworth series up to the fifth cumulants, and the same in several dimensions. */
export function momentsBandwidth(cloud: Cloud, n: number): number {
  const terms = laplacianTerms(cloud, n, false).map(({ index, term }) => ({ index, term: term / factorialOf(index) }));
  let total = 0;
  for (const a of terms) {
    for (const b of terms) total += a.index.reduce((all, j, k) => all * OVERLAPS[j][b.index[k]], a.term * b.term);
  }
  return bandwidthForRoughness(total / (2 * Math.sqrt(Math.PI)) ** cloud.dimension, n, cloud.dimension);
}

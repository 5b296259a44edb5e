// Bandwidths from Hermite expansions about the normal (Hjort and Glad 1995, sections 6A and 7B). All have no units.

import { hermite } from "../kernel/pair-sums.js";
import type { Cloud } from "../sample/cloud.js";

const DEGREE = 5;

/** All lists of d whole numbers that sum to at most `degree`. */
function multiIndices(d: number, degree: number): number[][] {
  if (d === 0) return [[]];
  return Array.from({ length: degree + 1 }, (_, first) =>
    multiIndices(d - 1, degree - first).map((rest) => [first, ...rest]),
  ).flat();
}

/** The rule (6.3) and its form in several dimensions, for sphered data whose weights sum to n. */
export function hermiteBandwidth({ dimension: d, points, weights }: Cloud, n: number): number {
  const indices = multiIndices(d, DEGREE);
  // For each index J, the places in `table` of its factors H_(J_k) of degree above 0.
  const factors = indices.map((index) => index.flatMap((degree, k) => (degree > 0 ? k * (DEGREE + 1) + degree : [])));
  const [deltas, table] = [new Float64Array(indices.length), new Float64Array(d * (DEGREE + 1))];
  for (let i = 0; i < weights.length; i++) {
    let square = 0;
    for (let k = 0; k < d; k++) {
      const [u, row] = [Math.SQRT2 * points[i * d + k], k * (DEGREE + 1)];
      square += u * u;
      table[row] = 1;
      table[row + 1] = u;
      for (let j = 2; j <= DEGREE; j++) table[row + j] = u * table[row + j - 1] - (j - 1) * table[row + j - 2];
    }
    const damped = weights[i] * Math.exp(-square / 4);
    for (let m = 0; m < factors.length && damped > 0; m++) {
      let term = damped;
      for (let k = 0; k < factors[m].length; k++) term *= table[factors[m][k]];
      deltas[m] += term;
    }
  }
  const delta = new Map(indices.map((index, m) => [index.join(), (2 ** (d / 2) * deltas[m]) / n]));
  let total = 0;
  for (const index of multiIndices(d, DEGREE - 2)) {
    const laplacian = index.reduce((all, degree, k) => all + (delta.get(index.with(k, degree + 2).join()) ?? 0), 0);
    total += laplacian ** 2 / index.reduce((product, degree) => product * [1, 1, 2, 6][degree], 1);
  }
  return (d / (4 * n * total)) ** (1 / (d + 4));
}

/** The rule (6.2), from the skewness, the kurtosis and the fifth cumulant. */
export function momentsBandwidth({ points, weights }: Cloud, n: number): number {
  const [g3, g4, g5] = [3, 4, 5].map(
    (order) => points.reduce((total, y, i) => total + weights[i] * hermite(order, y), 0) / n,
  );
  return (0.75 * n * ((2 * g3 * g3) / 3 + (g4 * g4) / 4 + (5 * g5 * g5) / 72 - (g3 * g5) / 3)) ** -0.2;
}

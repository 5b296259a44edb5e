// Whether there are respondents enough for the chi-square laws of the tests on margins.
import { dot, RandomStream, solveLower, type Warning } from "@x/core";
import { type Curves, splitRows } from "./curves.js";
import type { PairMargins } from "./indices.js";
import { drawPatterns } from "./patterns.js";

const DRAWS = 100;
/** With this share of excess variance, a test at the 5% level has a size of about 6.5%. */
const MOST_EXCESS = 0.08;

/**
 * The share by which the variance of e′Ξ⁻¹e passes the 2s of its limit. That is (Var r − 2s)/(2sn), where r is the same
 * form in one respondent's indicators. Var r is taken from a fixed set of draws, which miss very rare answers; those give
 * it at least the Σ 1/π − 16 of each pair's four cells. `root` is the Cholesky factor of Ξ.
 */
export function excessVariance(curves: Curves, { sets, fitted, n }: PairMargins, root: Float64Array): number {
  const { itemCount, answers, counts } = drawPatterns(curves, DRAWS, new RandomStream());
  const size = sets.length;
  const gaps = new Float64Array(counts.length * size);
  let ofCells = 0;
  for (const [a, [i, j = i]] of sets.entries()) {
    for (let p = 0; p < counts.length; p++) {
      gaps[p * size + a] = answers[p * itemCount + i] * answers[p * itemCount + j] - fitted[a];
    }
    if (j === i) continue;
    const cells = [fitted[a], fitted[i] - fitted[a], fitted[j] - fitted[a], 1 - fitted[i] - fitted[j] + fitted[a]];
    ofCells += cells.reduce((total, cell) => total + 1 / Math.max(cell, 1e-16), -16);
  }
  const squares = Float64Array.from(
    splitRows(solveLower(root, gaps), size),
    (white) => (dot(white, white) - size) ** 2,
  );
  return (Math.max(dot(squares, counts) / DRAWS, ofCells) - 2 * size) / (2 * size * n);
}

export function marginWarnings(excess: number, n: number): Warning[] {
  const needed = Number(((n * excess) / MOST_EXCESS).toPrecision(2));
  const message = `Some combinations of answers are too rare among ${n} respondents, so M2 and the other tests on the margins reject a true model too often, as may the pairs. Use at least ${needed} respondents, or leave out the items that nearly all answer alike.`;
  return excess > MOST_EXCESS ? [{ code: "small-sample", message }] : [];
}

/** Estimating the covariance of s margins raises the statistic by about 2s/n of its df, here an eighth of its spread. */
export function christofferssonWarnings(size: number, df: number, n: number): Warning[] {
  const needed = Math.round(11 * size * Math.sqrt(df));
  const message = `Christoffersson's test rejects a true model too often with under about ${Number(needed.toPrecision(2))} respondents. Use M2.`;
  return n < needed ? [{ code: "approximate", message }] : [];
}

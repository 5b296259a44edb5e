import { findRisingRoot, type IntervalEstimate, normalQuantile } from "@x/core";

type Pair = readonly [number, number];

/**
 * The second group's share of a column, from the groups' counts there and their sizes. The sizes are fixed, so the share
 * is no binomial one. It rises with the ratio of the groups' probabilities, and takes Koopman's (1984) score interval.
 */
export function shareInterval(counts: Pair, sizes: Pair, confidence: number): IntervalEstimate | null {
  const [first, second] = counts;
  if (first + second === 0) return null;
  const z = -normalQuantile((1 - confidence) / 2);
  const start = Math.log((second + 0.5) / (first + 0.5));
  const limit = (side: number): number => {
    const logOdds = findRisingRoot((y) => signedRoot(counts, sizes, y) - side * z, start, 1, 1e-14);
    return 1 / (1 + Math.exp(-logOdds));
  };
  return {
    estimate: second / (first + second),
    lower: second === 0 ? 0 : limit(-1),
    upper: first === 0 ? 1 : limit(1),
  };
}

/** The root of Pearson's statistic for the best fit whose share has these log odds. It is positive above the estimate. */
function signedRoot([x1, x2]: Pair, [n1, n2]: Pair, logOdds: number): number {
  const ratio = (Math.exp(logOdds) * n1) / n2;
  const [a, b] = [(n2 + x1) * ratio, n1 + x2];
  // The smaller root of (n₁ + n₂) ratio p² − (a + b) p + x₁ + x₂, with its discriminant as a sum.
  const p1 = (2 * (x1 + x2)) / (a + b + Math.sqrt((a - b) ** 2 + 4 * ratio * (n1 - x1) * (n2 - x2)));
  const [gap1, gap2] = [x1 - n1 * p1, x2 - n2 * ratio * p1];
  const term = (gap: number, size: number, p: number): number => (p < 1 ? (gap * gap) / (size * p * (1 - p)) : 0);
  return Math.sign(gap1 - gap2) * Math.sqrt(term(gap1, n1, p1) + term(gap2, n2, ratio * p1));
}

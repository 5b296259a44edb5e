import { findRisingRoot, type IntervalEstimate, logistic, normalQuantile } from "@x/core";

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
    return logistic(logOdds);
  };
  const estimate = second / (first + second);
  return {
    estimate,
    lower: second === 0 ? 0 : Math.min(estimate, limit(-1)),
    upper: first === 0 ? 1 : Math.max(estimate, limit(1)),
  };
}

/** The root of Pearson's statistic for the best fit whose share has these log odds. It is positive above the estimate. */
function signedRoot([x1, x2]: Pair, [n1, n2]: Pair, logOdds: number): number {
  const ratio = (Math.exp(logOdds) * n1) / n2;
  const [a, b] = [(n2 + x1) * ratio, n1 + x2];
  // The smaller root of (n₁ + n₂) ratio p² − (a + b) p + x₁ + x₂, with its discriminant as a sum.
  const p1 = (2 * (x1 + x2)) / (a + b + Math.sqrt((a - b) ** 2 + 4 * ratio * (n1 - x1) * (n2 - x2)));
  const p2 = ratio * p1;
  if (Math.min(p1, p2) >= 1) return 0;
  // At the best fit the groups' scores are opposite, and the one whose chance is further from 1 keeps more digits.
  const score = p1 < p2 ? (x1 - n1 * p1) / (1 - p1) : (n2 * p2 - x2) / (1 - p2);
  return score * Math.sqrt(Math.max(0, 1 - p1) / (n1 * p1) + Math.max(0, 1 - p2) / (n2 * p2));
}

import { findRisingRoot, type IntervalEstimate, normalQuantile, normalUpper, toExtended, type Warning } from "@x/core";
import { type Fourfold, mirror, sumAbove } from "./fisher.js";

/** Past this variance of n11, the sample odds ratio and its limits are the conditional ones to ten digits. */
const NORMAL_VARIANCE = 1e11;

/** About the variance of n11 given the margins, which is the reciprocal of that of the log odds ratio. */
function cornerVariance(table: Fourfold): number {
  return 1 / table.reduce((total, count) => total + 1 / (count + 0.5), 0);
}

/**
 * Exact limits count the whole of the observed table in each tail, which moves them out by half a step of n11. This
 * warns where that cuts the rate of misses by two fifths, as from 5% to 3%.
 */
export function wideExactLimits(table: Fourfold, confidence: number): Warning[] {
  const misses = 2 * normalUpper(0.5 / Math.sqrt(cornerVariance(table)) - normalQuantile((1 - confidence) / 2));
  const message =
    "With counts this small, the exact interval for the odds ratio covers more often than its level says, and is wider than it need be. The sample odds ratio's interval is nearer its level.";
  return misses < 0.6 * (1 - confidence) ? [{ code: "small-sample", message }] : [];
}

/** The sample odds ratio with Woolf's interval. An empty cell leaves it without limits; nothing is added to the counts. */
export function sampleOddsRatio([a, b, c, d]: Fourfold, confidence: number): IntervalEstimate {
  const estimate = (a * d) / (b * c);
  if (a === 0 || b === 0 || c === 0 || d === 0) return { estimate: toExtended(estimate), lower: null, upper: null };
  const factor = Math.exp(-normalQuantile((1 - confidence) / 2) * Math.sqrt(1 / a + 1 / b + 1 / c + 1 / d));
  return { estimate: toExtended(estimate), lower: estimate / factor, upper: toExtended(estimate * factor) };
}

/**
 * The conditional maximum likelihood estimate, at which n11 is the mean of the noncentral hypergeometric law, and the
 * exact limits, at which each tail has (1 − confidence)/2. Each equation is a log ratio, nearly linear in the log odds.
 */
export function conditionalOddsRatio(table: Fourfold, confidence: number): IntervalEstimate {
  const variance = cornerVariance(table);
  if (variance > NORMAL_VARIANCE) return sampleOddsRatio(table, confidence);
  const [a, b, c, d] = table.map((count) => count + 0.5);
  const [start, step] = [Math.log((a * d) / (b * c)), 1 / Math.sqrt(variance)];
  type Side = ReturnType<typeof sumAbove>;
  const solve = (balance: (above: Side, below: Side) => number): number => {
    const equation = (log: number): number =>
      balance(sumAbove(table, Math.exp(log)), sumAbove(mirror(table), Math.exp(-log)));
    return Math.exp(findRisingRoot(equation, start, step, 1e-12));
  };
  const tailOdds = Math.log((1 - confidence) / (1 + confidence));
  const [isLeast, isMost] = [table[0] === 0 || table[3] === 0, table[1] === 0 || table[2] === 0];
  return {
    estimate: isLeast ? 0 : isMost ? "Infinity" : solve((above, below) => Math.log(above.moment / below.moment)),
    lower: isLeast ? 0 : solve((above, below) => Math.log((1 + above.mass) / below.mass) - tailOdds),
    upper: isMost ? "Infinity" : solve((above, below) => Math.log(above.mass / (1 + below.mass)) + tailOdds),
  };
}

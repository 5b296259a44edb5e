import { findRisingRoot } from "../optimise/root.js";
import { logistic } from "./logistic.js";
import { betaLower } from "./tails.js";

/**
 * The x with P(X ≤ x) = `probability` for a beta variable. The root is sought on the logit scale and in the smaller
 * tail, so a quantile near 0 keeps its digits.
 *
 * @example
 * betaQuantile(0.25, 2, 1); // => 0.5
 */
export function betaQuantile(probability: number, a: number, b: number): number {
  if (probability === 0 || probability === 1) return probability;
  const excess = (logit: number): number => {
    const [x, y] = [logistic(logit), logistic(-logit)];
    return probability <= 0.5 ? betaLower(x, y, a, b) - probability : 1 - probability - betaLower(y, x, b, a);
  };
  return logistic(findRisingRoot(excess, Math.log(a / b), Math.sqrt(1 / a + 1 / b), 1e-14));
}

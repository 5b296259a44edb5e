/**
 * The probability that has these log odds.
 *
 * @example
 * logistic(Math.log(3)); // => 0.75
 */
export function logistic(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

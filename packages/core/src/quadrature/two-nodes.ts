/**
 * Gives `add` the two nodes, lower first, and the weights that have a positive mass and these sums of w t, w t² and
 * w t³ (Gauss quadrature), or one node if t does not vary. The origin of t must lie near the values.
 *
 * @example
 * const rule = [];
 * twoNodeRule(3, 2, 2, 2, (node, weight) => rule.push([node + 1, weight]));
 * rule; // => [[1, 1], [2, 2]]
 */
export function twoNodeRule(
  mass: number,
  first: number,
  second: number,
  third: number,
  add: (node: number, weight: number) => void,
): void {
  const mean = first / mass;
  const variance = second / mass - mean * mean;
  // Below this, the variance and the skewness are mostly rounding.
  if (!(variance > 1e-9 * mean * mean)) {
    add(mean, mass);
    return;
  }
  const lean = (third / mass - mean * (3 * variance + mean * mean)) / (2 * variance);
  const far = Math.abs(lean) + Math.sqrt(variance + lean * lean);
  const left = lean > 0 ? variance / far : far;
  const right = lean > 0 ? far : variance / far;
  add(mean - left, (mass * right) / (left + right));
  add(mean + right, (mass * left) / (left + right));
}

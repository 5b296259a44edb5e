import { LOG_SQRT_TWO_PI } from "./gamma.js";

const NODES_PER_UNIT = 16;
const LAST_NODE = 40;
const nodes: number[] = [];

/**
 * The standard normal density.
 *
 * @example
 * normalDensity(0); // => 1 / Math.sqrt(2 * Math.PI)
 */
export function normalDensity(z: number): number {
  return 0.3989422804014327 * Math.exp(-0.5 * z * z);
}

/** Mills's ratio P(Z > z) / φ(z) for z ≥ 0: a series near 0, Laplace's continued fraction beyond. */
function slowMillsRatio(z: number): number {
  if (z < 1.5) {
    let sum = 0;
    for (let k = 1, term = z; term > 1e-18; k += 2, term *= (z * z) / k) sum += term;
    return 0.5 / normalDensity(z) - sum;
  }
  let fraction = z;
  for (let k = Math.ceil(12 + 500 / (z * z)); k > 0; k--) fraction = z + k / fraction;
  return 1 / fraction;
}

/** The same by a Taylor step from a remembered node, using R′ = zR − 1 (Marsaglia 2004). */
function millsRatio(z: number): number {
  if (!(z < LAST_NODE)) return slowMillsRatio(z);
  const index = Math.round(z * NODES_PER_UNIT);
  while (nodes.length <= index) nodes.push(slowMillsRatio(nodes.length / NODES_PER_UNIT));
  const node = index / NODES_PER_UNIT;
  const step = z - node;
  let previous = nodes[index];
  let term = (node * previous - 1) * step;
  let sum = previous + term;
  for (let k = 2; k <= 9; k++) {
    const next = ((node * term + previous * step) * step) / k;
    previous = term;
    term = next;
    sum += term;
  }
  return sum;
}

/**
 * P(Z > z) for a standard normal variable, to 13 digits in both tails. The cdf is `normalUpper(-z)`.
 *
 * @example
 * normalUpper(0); // => 0.5
 */
export function normalUpper(z: number): number {
  const tail = normalDensity(z) * millsRatio(Math.abs(z));
  return z < 0 ? 1 - tail : tail;
}

/**
 * The z with P(Z ≤ z) = `probability`.
 *
 * @example
 * normalQuantile(0.975); // => 1.959963984540054
 */
export function normalQuantile(probability: number): number {
  if (probability > 0.5) return -normalQuantile(1 - probability);
  if (probability === 0.5) return 0;
  if (probability === 0) return -Infinity;
  // Newton's method on the log of the tail, which is concave, so that any start converges.
  const target = Math.log(probability);
  // The start is Hastings's, good to 4.5e-4 (Abramowitz and Stegun 1964, 26.2.23).
  const t = Math.sqrt(-2 * target);
  let z = Math.max(
    0,
    t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))),
  );
  for (let i = 0; i < 50; i++) {
    const ratio = millsRatio(Math.abs(z));
    const step = (Math.log(ratio) - 0.5 * z * z - LOG_SQRT_TWO_PI - target) * ratio;
    z += step;
    if (!(Math.abs(step) > 1e-10)) break;
  }
  return -z;
}

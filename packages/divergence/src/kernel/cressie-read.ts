/** Further from p = q than this, the closed form loses under three digits to cancellation, and is quicker than the series. */
const NEAR = 2 ** -7;

const RECIPROCALS = Float64Array.from({ length: 32 }, (_, k) => 1 / k);

/** log(p/q) for positive p and q, from the gap p − q while that carries more digits. */
export function logRatio(p: number, q: number, gap: number): number {
  const excess = gap / q;
  if (Math.abs(excess) <= 0.5) return Math.log1p(excess);
  const ratio = p / q;
  return ratio > 1e-300 && ratio < 1e300 ? Math.log(ratio) : Math.log(p) - Math.log(q);
}

/** scale × (e^(tu) − 1)/t, which is scale × u at t = 0. */
function scaledGrowth(scale: number, t: number, u: number): number {
  const power = t * u;
  if (Math.abs(power) < 1e-17) return scale * u;
  return (power > 700 ? Math.exp(Math.log(scale) + power) : scale * Math.expm1(power)) / t;
}

/** φ(e^u) as Σ u^k/k! (1 + s + … + s^(k−2)) over k ≥ 2, for small |u| and |su|. */
function series(u: number, s: number): number {
  // Each term is formed from u and su, which are small, so that a huge s cannot overflow.
  const su = s * u;
  let plain = 0.5 * u * u;
  let term = plain;
  let total = term;
  const ratio = Math.max(Math.abs(u), Math.abs(su));
  for (let k = 3, bound = ratio; bound > 1e-17; k++) {
    plain *= u * RECIPROCALS[k];
    term = term * su * RECIPROCALS[k] + plain;
    total += term;
    bound *= ratio * RECIPROCALS[k];
  }
  return total;
}

/** Whether an amount is far enough from underflow and overflow for the forms below, which take no care over either. */
export function isOrdinary(amount: number): boolean {
  return amount > 1e-100 && amount < 1e100;
}

/** p log(p/q) − gap for ordinary amounts: near p = q, by the series of the log in v = gap/(p + q) (Loader 2000). */
export function likelihoodTerm(p: number, q: number, gap: number): number {
  const v = gap / (p + q);
  const w = v * v;
  if (w > 1 / 64) return p * Math.log(p / q) - gap;
  const w2 = w * w;
  const tail = 1 / 11 + w * (1 / 13) + w2 * (1 / 15 + w * (1 / 17));
  return v * (gap + 2 * p * w * (1 / 3 + w * (1 / 5) + w2 * (1 / 7 + w * (1 / 9) + w2 * tail)));
}

/** The term at λ = 2/3 for ordinary amounts. With t³ = p/q, φ is 0.3 (t − 1)²(3t³ + 6t² + 4t + 2), which cannot cancel. */
export function twoThirdsTerm(p: number, q: number, gap: number): number {
  const ratio = p / q;
  const t = Math.cbrt(ratio);
  const rise = gap / (q * (t * t + t + 1));
  return q * rise * rise * (0.9 * ratio + (1.8 * t + 1.2) * t + 0.6);
}

/**
 * One cell of the power divergence of Cressie and Read (1984): q φ(p/q), with φ(x) = (x^(λ+1) − x − λ(x − 1)) /
 * (λ(λ + 1)) and its limits at λ = 0 and −1. It is never negative, and keeps its digits when p is close to q, provided
 * that `gap` holds p − q to full precision. Twice the sum over observed and expected counts is the test statistic.
 *
 * @example
 * cressieReadTerm(12, 10, 1); // => (12 - 10) ** 2 / (2 * 10)
 */
export function cressieReadTerm(p: number, q: number, lambda: number, gap: number = p - q): number {
  if (isOrdinary(p) && isOrdinary(q)) {
    if (lambda === 2 / 3) return twoThirdsTerm(p, q, gap);
    if (lambda === 0) return likelihoodTerm(p, q, gap);
  }
  return anyTerm(p, q, lambda, gap);
}

function anyTerm(p: number, q: number, lambda: number, gap: number): number {
  const s = lambda + 1;
  if (p === 0) return q === 0 ? 0 : s > 0 ? q / s : Infinity;
  if (q === 0) return lambda < 0 ? -p / lambda : Infinity;
  if (lambda === 1 && q > 1e-290) return 0.5 * gap * (gap / q);
  const u = logRatio(p, q, gap);
  if (Math.abs(u) * Math.max(1, Math.abs(s)) < NEAR) return q * series(u, s);
  return lambda >= -0.5 ? (scaledGrowth(p, lambda, u) - gap) / s : (scaledGrowth(q, s, u) - gap) / lambda;
}

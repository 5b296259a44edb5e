// The cdf of a normal vector with a given correlation matrix, made ready for many points.
import { diagonalOf, gaussLegendre, normalUpper, subMatrix } from "@x/core";
import { decay } from "../lattice/decay.js";
import { lazy } from "./law.js";

/** P(Z ≤ z) for standardised coordinates, and about how many normal tails one call costs. */
interface Orthant {
  below(z: Float64Array): number;
  readonly cost: number;
}

/** A coordinate this far out decides nothing more. */
export const FAR = 9;
const rule = /* @__PURE__ */ lazy(() => gaussLegendre(12));

/** The sds of a covariance matrix, and its correlations. */
export function standardiseMatrix(covariance: Float64Array): { sds: Float64Array; correlation: Float64Array } {
  const sds = diagonalOf(covariance).map((variance) => Math.sqrt(Math.max(variance, 1e-300)));
  const d = sds.length;
  return { sds, correlation: covariance.map((value, k) => value / sds[Math.floor(k / d)] / sds[k % d]) };
}

/**
 * Plackett's (1954) reduction, good to about 1e-12. The correlations of the first coordinate grow from 0 in proportion
 * to t. The derivative in each is a bivariate density times the cdf of the other d − 2 coordinates given those two.
 */
export function orthantOf(correlation: Float64Array): Orthant {
  const d = Math.round(Math.sqrt(correlation.length));
  if (d === 0) return { below: () => 1, cost: 0 };
  const later = Array.from({ length: d - 1 }, (_, j) => j + 1);
  const rest = orthantOf(subMatrix(correlation, d, later, later));
  const linked = later.filter((j) => correlation[j] !== 0);
  const path = linked.length > 0 ? pathNodes(multipleCorrelation(correlation, d)) : [];
  const terms = path.flatMap(({ t, weight }) => linked.map((j) => termOf(correlation, d, j, t, weight)));
  const others = new Float64Array(d - 1);
  return {
    cost: terms.reduce((total, term) => total + term.cost, 1 + rest.cost),
    below(z) {
      for (let j = 1; j < d; j++) others[j - 1] = z[j];
      if (!(z[0] > -FAR) && terms.length > 0) return normalUpper(-z[0]) * rest.below(others);
      let total = (z[0] > FAR ? 1 : normalUpper(-z[0])) * rest.below(others);
      if (z[0] < FAR) for (const term of terms) total += term.below(z);
      return Math.max(0, total);
    },
  };
}

/** That of the first coordinate with all others. The matrix on the path is singular at t = 1 over it. */
function multipleCorrelation(correlation: Float64Array, d: number): number {
  const left = correlation.slice();
  for (let pivot = d - 1; pivot > 0; pivot--) {
    for (let a = 0; a < pivot; a++) {
      const slope = left[a * d + pivot] / Math.max(left[pivot * (d + 1)], 1e-15);
      for (let b = 0; b < pivot; b++) left[a * d + b] -= slope * left[pivot * d + b];
    }
  }
  return Math.min(1 - 1e-15, Math.sqrt(Math.max(1e-8, 1 - left[0])));
}

/** A rule for t from 0 to 1, in the angle asin(tR), with panels that narrow toward the singular point. */
function pathNodes(multiple: number): { t: number; weight: number }[] {
  const { nodes, weights } = rule();
  const end = Math.asin(multiple);
  const path: { t: number; weight: number }[] = [];
  for (let from = 0; from < end; from = (from + Math.PI / 2) / 2) {
    const half = (Math.min(end, (from + Math.PI / 2) / 2) - from) / 2;
    nodes.forEach((node, k) => {
      const angle = from + half * (1 + node);
      path.push({ t: Math.sin(angle) / multiple, weight: (half * weights[k] * Math.cos(angle)) / multiple });
    });
  }
  return path;
}

/** The derivative at t that comes from the correlation of coordinates 0 and j, times `weight`. */
function termOf(correlation: Float64Array, d: number, j: number, t: number, weight: number): Orthant {
  const rho = t * correlation[j];
  const left = (1 - rho) * (1 + rho);
  const factor = (weight * correlation[j]) / (2 * Math.PI * Math.sqrt(left));
  const free = Array.from({ length: d }, (_, k) => k).filter((k) => k > 0 && k !== j);
  // Each free coordinate's slopes on z_j and on what z_j leaves of z_0.
  const onOther = free.map((k) => correlation[k * d + j]);
  const onFirst = free.map((k, a) => (t * correlation[k] - rho * onOther[a]) / left);
  const residual = subMatrix(correlation, d, free, free).map((value, k) => {
    const [a, b] = [Math.floor(k / free.length), k % free.length];
    return value - onOther[a] * onOther[b] - onFirst[a] * onFirst[b] * left;
  });
  const { sds, correlation: partial } = standardiseMatrix(residual);
  const inner = orthantOf(partial);
  const moved = new Float64Array(free.length);
  return {
    cost: 0.3 + inner.cost,
    below(z) {
      const gap = z[0] - rho * z[j];
      const height = decay(0.5 * (z[j] * z[j] + (gap * gap) / left));
      if (height === 0 || moved.length === 0) return factor * height;
      for (let a = 0; a < moved.length; a++) moved[a] = (z[free[a]] - onOther[a] * z[j] - onFirst[a] * gap) / sds[a];
      return factor * height * inner.below(moved);
    },
  };
}

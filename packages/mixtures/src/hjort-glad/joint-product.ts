// The normal mixtures into which a start times a sum of kernels falls apart.
import {
  cholesky,
  choleskySolve,
  logSumExp,
  multiply,
  noncentralChiSquaredLower,
  noncentralChiSquaredUpper,
  sandwich,
  sum,
  transpose,
} from "@x/core";
import { evenDraws } from "../distribution/even-points.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { condenseInCells } from "../kernel/cells.js";

/** Normal kernels of one covariance, with weights w/(n f₀) that may be too large for a double. */
export interface Kernels {
  readonly centres: Float64Array;
  readonly logWeights: Float64Array;
  readonly covariance: Float64Array;
}

/** The log of a sum of groups at a point. */
export function logHeight(groups: readonly NormalGroup[], point: ArrayLike<number>): number {
  const logs = groups.map((group) => {
    const { shift, value } = group.at(point);
    return shift + Math.log(value);
  });
  return logs.length === 1 ? logs[0] : logSumExp(logs);
}

/** The log of a one-component group at each of a flat list of points. */
export function logHeights(group: NormalGroup, points: Float64Array): Float64Array {
  const { dimension: d, logPeak, weights } = group;
  const z = group.sphere(points);
  const logs = new Float64Array(points.length / d).fill(logPeak + Math.log(weights[0]));
  for (let i = 0; i < logs.length; i++) for (let j = 0; j < d; j++) logs[i] -= 0.5 * z[i * d + j] ** 2;
  return logs;
}

/** The log of a start, whose groups have one component each, at each of a flat list of points. */
export function logStartAt(start: readonly NormalGroup[], points: Float64Array): Float64Array {
  const parts = start.map((group) => logHeights(group, points));
  return parts.length === 1 ? parts[0] : parts[0].map((_, i) => logSumExp(parts.map((logs) => logs[i])));
}

/** The components whose weight does not vanish in units of e^`shift`. */
export function scaledGroup({ centres, logWeights, covariance }: Kernels, shift: number): NormalGroup[] {
  const d = centres.length / logWeights.length;
  const weights = logWeights.map((log) => Math.exp(log - shift));
  const kept = weights.filter((weight) => weight > 0);
  return kept.length === 0
    ? []
    : [
        new NormalGroup(
          kept,
          centres.filter((_, k) => weights[Math.floor(k / d)] > 0),
          covariance,
        ),
      ];
}

/** f₀r without the floor: φ(x; m, A) φ(x; c, B) = φ(c; m, A + B) φ(x; m + G(c − m), GB), with G = A(A + B)⁻¹. */
export function productsOf(start: readonly NormalGroup[], { centres, logWeights, covariance }: Kernels): Kernels[] {
  return start.map(({ weights, centres: mean, covariance: own, dimension: d }) => {
    const both = own.map((value, k) => value + covariance[k]);
    const gain = choleskySolve(cholesky(both, 0) as Float64Array, own);
    const rest = gain.map((value, k) => (k % (d + 1) === 0 ? 1 : 0) - value);
    const spread = sandwich(gain, covariance);
    const heights = logHeights(new NormalGroup(weights, mean, both), centres);
    return {
      centres: multiply(
        centres.map((x, k) => x - mean[k % d]),
        transpose(gain, d),
        d,
      ).map((gap, k) => mean[k % d] + gap),
      logWeights: logWeights.map((log, i) => log + heights[i]),
      covariance: sandwich(rest, own).map((value, k) => value + spread[k]),
    };
  });
}

/**
 * What the floor adds, (1 − f₀/level)₊ r, as weighted points made from some standard `normals`, with f₀/level at each.
 * Kernels near or beyond the floor get most of them.
 */
export function floorExcess(
  start: readonly NormalGroup[],
  logLevel: number,
  kernels: NormalGroup,
  normals: Float64Array,
): { points: Float64Array; weights: Float64Array; ratios: Float64Array } {
  const heights = logStartAt(start, kernels.centres);
  const chances = heights.map((log) => Math.exp(-Math.max(0, log - logLevel) / 2));
  const shares = kernels.weights.map((weight, i) => weight * chances[i]);
  const { points, sources } = evenDraws(kernels, shares, normals);
  const all = logStartAt(start, points).map((log) => Math.exp(log - logLevel));
  const kept = all.map((_, k) => k).filter((k) => all[k] < 1);
  const [d, unit] = [kernels.dimension, sum(shares) / all.length];
  return {
    points: new Float64Array(d * kept.length).map((_, k) => points[kept[Math.floor(k / d)] * d + (k % d)]),
    weights: kept.map((k) => (unit * (1 - all[k])) / chances[sources[k]]),
    ratios: kept.map((k) => all[k]),
  };
}

/**
 * The mass of the floored estimate when the start is normal and the kernel is h² times its covariance; otherwise
 * `undefined`. A term's mass depends on its centre's distance alone, by two noncentral chi-square probabilities.
 */
export function exactLogMass(start: readonly NormalGroup[], logLevel: number, kernels: Kernels): number | undefined {
  const [normal] = start;
  const { dimension: d, covariance, logPeak } = normal;
  const square = kernels.covariance[0] / covariance[0];
  const scaleOf = (k: number): number =>
    Math.sqrt(covariance[Math.floor(k / d) * (d + 1)] * covariance[(k % d) * (d + 1)]);
  const isParallel = covariance.every(
    (value, k) => Math.abs(kernels.covariance[k] / square - value) < 1e-12 * scaleOf(k),
  );
  if (start.length > 1 || !isParallel || logLevel >= logPeak) return undefined;
  const edge = 2 * (logPeak - logLevel);
  const shift = kernels.logWeights.reduce((a, b) => Math.max(a, b));
  const radii = logHeights(normal, kernels.centres).map((log) => Math.sqrt(2 * Math.max(0, logPeak - log)));
  const weights = kernels.logWeights.map((log) => Math.exp(log - shift));
  const atoms = condenseInCells({ values: radii, weights, middle: 0 }, Math.min(1, Math.sqrt(square)) / 32);
  const masses = atoms.values.map((radius) => {
    const beyond = (radius - Math.sqrt(edge)) / Math.sqrt(square);
    const unfloored = Math.exp(edge / 2 - radius ** 2 / (2 + 2 * square)) * (1 + square) ** (-d / 2);
    if (Math.abs(beyond) > 9 + Math.sqrt(d + edge)) return beyond > 0 ? 1 : unfloored;
    const inside = noncentralChiSquaredLower((edge * (1 + square)) / square, d, radius ** 2 / square / (1 + square));
    return unfloored * inside + noncentralChiSquaredUpper(edge / square, d, radius ** 2 / square);
  });
  return shift + logLevel + Math.log(sum(masses.map((mass, i) => mass * atoms.weights[i])));
}

// The criteria of `criteria.ts` for sphered rows of several columns, where the kernel's covariance is h² I.
import { diagonalMatrix, multiply, sum, symmetricEigen, transpose } from "@x/core";
import { evenNormals } from "../distribution/even-points.js";
import { lazy } from "../distribution/law.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { decay } from "../lattice/decay.js";
import type { Cloud } from "../sample/cloud.js";
import type { Criteria } from "./criteria.js";
import { floorExcess, logStartAt, productsOf } from "./joint-product.js";
import { sumOverGaps } from "./pair-gaps.js";

/** Sphered rows whose weights sum to n, with their start. */
interface JointProblem extends Cloud {
  readonly n: number;
  /** The weight of one of the observations that each row stands for. */
  readonly ownWeights: Float64Array;
  readonly start: readonly NormalGroup[];
  readonly logLevel: number;
  /** Whether the start is the standard normal fitted to these rows, and is to be fitted again without each. */
  readonly isRefitted: boolean;
}

/** The floor's part is about a hundredth of a criterion, so few points do. They are the same for every h. */
const PARTICLES = 4000;

export function jointCriteriaOf(problem: JointProblem, leastBandwidth: number): Criteria {
  const { dimension: d, points, weights, n, start, logLevel } = problem;
  const logStart = logStartAt(start, points).map((log) => Math.max(log, logLevel));
  const logWeights = logStart.map((log, i) => Math.log(weights[i] / n) - log);
  const overlaps = start.flatMap((a, k) => start.slice(0, k + 1).map((b) => overlapOf(a, b, points)));
  const normals = lazy(() => evenNormals(d, PARTICLES));
  const squareOf = (h: number, isLaplacian: boolean): number =>
    sum(overlaps.map((overlap) => pairedSquare(overlap, logWeights, h, isLaplacian))) +
    (logLevel > -Infinity ? flooredSquare(problem, logWeights, normals(), h, isLaplacian) : 0);
  const variance = (h: number): number => (4 * Math.PI) ** (-d / 2) / (n * h ** d);
  const roughness = (h: number): number => squareOf(h, true) - (d * (d + 2) * variance(h)) / (4 * h ** 4);
  const heldOut = leaveOneOut(problem, logStart, leastBandwidth);
  return {
    roughness,
    bcv: (h) => (h ** 4 * roughness(h)) / 4 + variance(h),
    ucv: (h) => squareOf(h, false) - 2 * heldOut(h) * (2 * Math.PI * h * h) ** ((1 - d) / 2),
  };
}

/** The product of two components as a normal curve, with the rows on its principal axes about its mean. */
interface Overlap {
  readonly logMass: number;
  readonly variances: Float64Array;
  readonly points: Float64Array;
}

function overlapOf(a: NormalGroup, b: NormalGroup, points: Float64Array): Overlap {
  const d = a.dimension;
  const other = { centres: b.centres, logWeights: b.weights.map(Math.log), covariance: b.covariance };
  const [{ centres, logWeights, covariance }] = productsOf([a], other);
  const { values, vectors } = symmetricEigen(covariance);
  const centred = points.map((x, k) => x - centres[k % d]);
  const logMass = logWeights[0] + (a === b ? 0 : Math.LN2);
  return { logMass, variances: values, points: multiply(centred, transpose(vectors, d), d) };
}

/**
 * The integral of an overlap times r² or (Δr)². Two kernels at m ± δ multiply to a normal curve about m, which the
 * overlap shrinks to mean m + ν and variances V. With A = |x − m|² + |δ|² − dh², their Laplacians bring the factor
 * (A² − 4((x − m)·δ)²)/h⁸, whose mean is a closed form.
 */
function pairedSquare(overlap: Overlap, logWeights: Float64Array, h: number, isLaplacian: boolean): number {
  const { points, variances } = overlap;
  const d = variances.length;
  const half = (h * h) / 2;
  const precisions = variances.map((variance) => 1 / (variance + half));
  const spreads = variances.map((variance, k) => variance * half * precisions[k]);
  const logFactor =
    overlap.logMass + sum(precisions.map((precision) => 0.5 * Math.log(precision / (8 * Math.PI ** 2 * h * h))));
  const [offset, scatter] = [sum(spreads) - d * h * h, 2 * sum(spreads.map((spread) => spread * spread))];
  const rowSum = (i: number): number => {
    let total = 0;
    for (let j = 0; j <= i; j++) {
      let gap = 0;
      let distance = 0;
      for (let k = 0; k < d; k++) {
        gap += 0.25 * (points[i * d + k] - points[j * d + k]) ** 2;
        distance += 0.25 * (points[i * d + k] + points[j * d + k]) ** 2 * precisions[k];
      }
      const exponent = logWeights[i] + logWeights[j] + logFactor - gap / (h * h) - distance / 2;
      if (exponent < -60) continue;
      let factor = 1;
      if (isLaplacian) {
        let shift = 0;
        let along = 0;
        factor = scatter;
        for (let k = 0; k < d; k++) {
          const delta = 0.5 * (points[i * d + k] - points[j * d + k]);
          const nu = 0.5 * (points[i * d + k] + points[j * d + k]) * half * precisions[k];
          shift += nu * nu;
          along += nu * delta;
          factor += 4 * spreads[k] * (nu * nu - delta * delta);
        }
        factor += (shift + gap + offset) ** 2 - 4 * along * along;
      }
      total += (i === j ? 1 : 2) * factor * Math.exp(exponent);
    }
    return total;
  };
  return sum(logWeights.map((_, i) => rowSum(i))) / (isLaplacian ? h ** 8 : 1);
}

/** What the floor adds: the integral of (level² − f₀²)₊ times r² or (Δr)². */
function flooredSquare(
  { dimension: d, points, start, logLevel }: JointProblem,
  logWeights: Float64Array,
  normals: Float64Array,
  h: number,
  isLaplacian: boolean,
): number {
  const weights = logWeights.map((log) => Math.exp(log + logLevel));
  const kernels = new NormalGroup(weights, points, diagonalMatrix(new Float64Array(d).fill(h * h)));
  const excess = floorExcess(start, logLevel, kernels, normals);
  const terms = excess.weights.map((share, p) => {
    let [height, bend] = [0, 0];
    for (let i = 0; i < weights.length; i++) {
      let square = 0;
      for (let k = 0; k < d; k++) square += (excess.points[p * d + k] - points[i * d + k]) ** 2;
      const term = weights[i] * decay(square / (2 * h * h));
      height += term;
      bend += term * (square / (h * h) - d);
    }
    return height && (share * (1 + excess.ratios[p]) * (isLaplacian ? bend / (h * h) : height) ** 2) / height;
  });
  return sum(terms) * Math.exp(kernels.logPeak);
}

/**
 * The mean of raw_(−i)(x_i), with the kernel's constant as in one dimension. Without an observation y of share s, the
 * start has mean −ty and covariance (1 + t)(I − t yy′), where t = s/(1 − s); its floor caps the squared distance.
 */
function leaveOneOut(problem: JointProblem, logStart: Float64Array, leastBandwidth: number): (h: number) => number {
  const { dimension: d, points, weights, ownWeights, n, start, logLevel, isRefitted } = problem;
  const cap = 2 * (start[0].logPeak - logLevel);
  const squares = weights.map((_, i) => sum(points.subarray(i * d, (i + 1) * d).map((y) => y * y)));
  const logs = weights.map(Math.log);
  const write = (i: number, gaps: Float64Array, logWeights: Float64Array): number => {
    const t = ownWeights[i] / (n - ownWeights[i]);
    const left = 1 - t * squares[i];
    const logAt = (j: number, product: number): number => {
      if (!isRefitted || !(left > 1e-9)) return logStart[j];
      const distance = squares[j] + t * (2 * product + t * squares[i]) + (t * (product + t * squares[i]) ** 2) / left;
      return -0.5 * Math.min(cap, distance / (1 + t));
    };
    const logOwn = Math.log(weights[i] / n / (n - ownWeights[i])) + logAt(i, squares[i]);
    let count = 0;
    for (let j = 0; j < weights.length; j++) {
      let product = 0;
      for (let k = 0; k < d; k++) product += points[i * d + k] * points[j * d + k];
      gaps[count] = Math.sqrt(Math.max(0, squares[i] + squares[j] - 2 * product));
      logWeights[count] = logOwn + (j === i ? Math.log(weights[i] - ownWeights[i]) : logs[j]) - logAt(j, product);
      if (Number.isFinite(logWeights[count])) count++;
    }
    return count;
  };
  return sumOverGaps(weights.length, write, leastBandwidth);
}

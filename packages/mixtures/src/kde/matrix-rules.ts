import {
  cholesky,
  choleskyInverse,
  diagonalMatrix,
  diagonalOf,
  dot,
  minimize,
  multiply,
  RandomStream,
  sandwich,
  shuffle,
  solveLower,
  sum,
  symmetricEigenvalues,
  transpose,
  type Warning,
} from "@x/core";
import { decay } from "../lattice/decay.js";
import { type Cloud, sphereRows } from "../sample/cloud.js";
import type { Sample } from "../sample/sample.js";
import { sampleCovariance } from "../sample/summaries.js";
import { visitPairs, visitPairsWithin } from "./pairs.js";

export const MATRIX_RULES = ["plug-in", "scott", "normal", "ucv"] as const;
type MatrixRule = (typeof MATRIX_RULES)[number];

export interface ChosenMatrix {
  readonly matrix: Float64Array;
  readonly rule: MatrixRule;
  readonly warnings: Warning[];
}

/** Pairs further apart than this many pilot bandwidths add under 1e-6 of a close one. */
const REACH = 7;
/** About half a second of arithmetic, which the pairs of one stage share. */
const PAIR_WORK = 5e8;
const MOST_UCV_ROWS = 3000;

/** The kernel's covariance matrix for columns that are neither constant nor collinear. */
export function chooseMatrix(sample: Sample, rule: MatrixRule, seed: number): ChosenMatrix {
  const { dimension: d, effectiveN: n } = sample;
  const { means, covariance } = sampleCovariance(sample);
  const normal = (4 / ((d + 2) * n)) ** (2 / (d + 4));
  const multiple = (of: MatrixRule, warnings: Warning[]): ChosenMatrix => ({
    matrix: covariance.map((value) => value * (of === "scott" ? n ** (-2 / (d + 4)) : normal)),
    rule: of,
    warnings,
  });
  if (rule === "scott" || rule === "normal") return multiple(rule, []);
  const fallback = (instead: MatrixRule): Warning[] => {
    const message = `The ${rule} rule has no minimum for these data, as happens when many values are tied, so the ${instead} rule was used.`;
    return [{ code: "bandwidth-fallback", message }];
  };

  const factor = cholesky(covariance, 0) as Float64Array;
  const cloud = sphereRows(sample, means, factor);
  const plugged = plugIn(cloud, n, normal);
  if (!plugged) return multiple("normal", fallback("normal"));
  const sampled = "The plug-in rule used a sample of the pairs of rows, which can move its matrix by a few percent.";
  const pluggedIn = (warnings: Warning[]): ChosenMatrix => ({
    matrix: sandwich(factor, plugged.matrix),
    rule: "plug-in",
    warnings: plugged.isComplete ? warnings : [...warnings, { code: "approximate", message: sampled }],
  });
  if (rule === "plug-in") return pluggedIn([]);
  const validated = crossValidate(cloud, sample, plugged.matrix, seed);
  if (!validated) return pluggedIn(fallback("plug-in"));
  const message = `Cross-validation used ${MOST_UCV_ROWS} random rows, and its bandwidth was scaled to the whole sample.`;
  const warnings = sample.size > MOST_UCV_ROWS ? [{ code: "approximate", message }] : [];
  return { matrix: sandwich(factor, validated), rule, warnings };
}

function shrink(cloud: Cloud, g: number): Cloud {
  return { ...cloud, points: cloud.points.map((x) => x / g) };
}

/** The two-stage plug-in matrix of sphered data, with one pilot bandwidth for all derivatives (Chacón and Duong 2010). */
function plugIn(cloud: Cloud, n: number, normal: number): { matrix: Float64Array; isComplete: boolean } | null {
  const d = cloud.dimension;
  const c = (2 * Math.PI) ** (-d / 2);
  const first = (2 ** (d / 2 + 5) / ((d + 6) * n)) ** (1 / (d + 8));
  const total = new Float64Array(1);
  visitPairsWithin(shrink(cloud, first), REACH, PAIR_WORK / (12 + d), (_, q, weight) => {
    total[0] += weight * decay(q / 2) * (q * (q * (q - 3 * (d + 4)) + 3 * (d + 2) * (d + 4)) - d * (d + 2) * (d + 4));
  });
  const theta = (c * first ** (-d - 6) * total[0]) / (n * n);
  const g = ((-2 * d * (d + 2) * c) / (n * theta)) ** (1 / (d + 6));
  if (!(g > 0 && g < Infinity)) return null;

  const { form, isComplete } = curvatureForm(shrink(cloud, g));
  const curvature = form.map((value) => (c * g ** (-d - 4) * value) / (4 * n * n));
  const start = diagonalMatrix(new Float64Array(d).fill(normal));
  const best = minimiseOverMatrices(start, (matrix, factor, gradient) => {
    const variance = (4 * Math.PI) ** (-d / 2) / n / diagonalOf(factor).reduce((a, b) => a * b);
    const image = multiply(curvature, matrix, d * d);
    const error = variance + dot(image, matrix);
    const inverse = choleskyInverse(factor);
    gradient.set(image.map((value, k) => (2 * value - (variance * inverse[k]) / 2) / error));
    return Math.log(error);
  });
  return best && { matrix: best, isComplete };
}

/** The d² × d² matrix Σ w e^(−q/2) He_abce(z) of fourth derivatives, from the pairs' moments up to the fourth. */
function curvatureForm(cloud: Cloud): { form: Float64Array; isComplete: boolean } {
  const d = cloud.dimension;
  // The features are 1 and the products z_a z_b with b ≤ a.
  const count = 1 + (d * (d + 1)) / 2;
  const [features, moments] = [new Float64Array(count).fill(1), new Float64Array(count * count)];
  const isComplete = visitPairsWithin(cloud, REACH, PAIR_WORK / (12 + (count * count) / 3), (z, q, weight) => {
    const term = weight * decay(q / 2);
    for (let a = 0, k = 1; a < d; a++) for (let b = 0; b <= a; b++) features[k++] = z[a] * z[b];
    for (let k = 0; k < count; k++) {
      const scaled = term * features[k];
      for (let l = 0; l <= k; l++) moments[k * count + l] += scaled * features[l];
    }
  });
  const feature = (a: number, b: number): number => (a < b ? feature(b, a) : 1 + (a * (a + 1)) / 2 + b);
  const moment = (k: number, l: number): number => moments[Math.max(k, l) * count + Math.min(k, l)];
  const pairing = (a: number, b: number, c: number, e: number): number =>
    (a === b && c === e ? moments[0] : 0) -
    (a === b ? moment(feature(c, e), 0) : 0) -
    (c === e ? moment(feature(a, b), 0) : 0);
  const form = new Float64Array(d ** 4).map((_, k) => {
    const [a, b, c, e] = [3, 2, 1, 0].map((place) => Math.floor(k / d ** place) % d);
    return moment(feature(a, b), feature(c, e)) + pairing(a, b, c, e) + pairing(a, c, b, e) + pairing(a, e, b, c);
  });
  return { form, isComplete };
}

/** The local minimum of unbiased cross-validation (Sain, Baggerly and Scott 1994) that lies downhill from `start`. */
function crossValidate(whole: Cloud, sample: Sample, start: Float64Array, seed: number): Float64Array | null {
  const d = whole.dimension;
  const all = whole.weights.map((_, i) => i);
  const rows = all.length > MOST_UCV_ROWS ? shuffle(new RandomStream(seed), all).subarray(0, MOST_UCV_ROWS) : all;
  const total = sum(rows.map((i) => whole.weights[i]));
  const weights = rows.map((i) => whole.weights[i] / total);
  const points = new Float64Array(d * rows.length).map((_, k) => whole.points[rows[Math.floor(k / d)] * d + (k % d)]);
  const diagonal = sum(rows.map((i, k) => weights[k] ** 2 / (sample.counts?.[i] ?? 1)));
  const growth = (diagonal * sample.effectiveN) ** (2 / (d + 4));
  const first = start.map((value) => value * growth);
  const least = 0.01 * symmetricEigenvalues(first)[d - 1];
  const wideFactor = 2 ** (-d / 2);
  // The variance term at the start sets the scale on which the criterion curves.
  const unit = (diagonal * (4 * Math.PI) ** (-d / 2)) / Math.sqrt(symmetricEigenvalues(first).reduce((a, b) => a * b));
  let hasCollapsed = false;

  const best = minimiseOverMatrices(
    first,
    (matrix, factor, gradient) => {
      // A descent that passes the floor is on its way to a singular matrix, and is let go no further.
      if (symmetricEigenvalues(matrix)[d - 1] < least) hasCollapsed = true;
      if (hasCollapsed) return Infinity;
      const sums = new Float64Array(d * d + 1);
      visitPairs({ dimension: d, points: solveLower(factor, points), weights }, 11, (z, q, weight) => {
        const wide = decay(q / 4);
        sums[d * d] += weight * wide * (wideFactor - 2 * wide);
        const slope = weight * wide * (wideFactor / 4 - wide);
        for (let a = 0; a < d; a++) for (let b = 0; b < d; b++) sums[a * d + b] += slope * z[a] * z[b];
      });
      const height = (2 * Math.PI) ** (-d / 2) / diagonalOf(factor).reduce((a, b) => a * b);
      const score = sums[d * d] + 2 * diagonal;
      const inner = sums.subarray(0, d * d).map((value, k) => height * (value - (k % (d + 1) === 0 ? score / 2 : 0)));
      const back = solveLower(factor, diagonalMatrix(new Float64Array(d).fill(1)));
      gradient.set(sandwich(back, inner).map((value) => value / unit));
      return (height * score) / unit;
    },
    1e-4,
  );
  return best?.map((value) => value / growth) ?? null;
}

/**
 * Descends over H = (S T)(S T)′, where S S′ is the start and T is triangular with a log diagonal. `objective` takes H
 * and its Cholesky factor, and writes the gradient in H. The answer is `null` unless the descent converges.
 */
function minimiseOverMatrices(
  start: Float64Array,
  objective: (matrix: Float64Array, factor: Float64Array, gradient: Float64Array) => number,
  tolerance: number = 1e-8,
): Float64Array | null {
  const d = diagonalOf(start).length;
  const base = cholesky(start, 0) as Float64Array;
  const places = [...start.keys()].filter((k) => k % d <= Math.floor(k / d));
  const isDiagonal = (k: number): boolean => k % (d + 1) === 0;
  const factorAt = (x: Float64Array): Float64Array => {
    const triangle = new Float64Array(d * d);
    places.forEach((k, i) => {
      triangle[k] = isDiagonal(k) ? Math.exp(x[i]) : x[i];
    });
    return multiply(base, triangle, d);
  };
  const square = (factor: Float64Array): Float64Array => multiply(factor, transpose(factor, d), d);
  const slopes = new Float64Array(d * d);
  const { point, converged } = minimize(
    (x, gradient) => {
      const factor = factorAt(x);
      const value = objective(square(factor), factor, slopes);
      const chain = multiply(transpose(base, d), multiply(slopes, factor, d), d);
      gradient.set(places.map((k, i) => 2 * chain[k] * (isDiagonal(k) ? Math.exp(x[i]) : 1)));
      return Number.isNaN(value) ? Infinity : value;
    },
    new Float64Array(places.length),
    { tolerance, maxStep: 0.3, maxIterations: 200 },
  );
  return converged ? square(factorAt(point)) : null;
}

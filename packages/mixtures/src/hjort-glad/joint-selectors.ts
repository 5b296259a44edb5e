// The selectors in several columns. Each is its rule for one column with the Laplacian in place of r″, on sphered data.
import {
  cholesky,
  choleskyInverse,
  choleskyLogDeterminant,
  diagonalMatrix,
  diagonalOf,
  dot,
  multiply,
  RandomStream,
  shuffle,
  solveLower,
  sum,
  transpose,
  type Warning,
} from "@x/core";
import { lazy } from "../distribution/law.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { bandwidthForRoughness, inflatedSpread, searchBandwidth } from "../kde/rules.js";
import { CHECK_FAR_VALUES } from "../kde/several-columns.js";
import { type Cloud, sphereRows } from "../sample/cloud.js";
import type { Sample } from "../sample/sample.js";
import { MOST_REFITS } from "./criteria.js";
import { hermiteBandwidth, momentsBandwidth } from "./hermite.js";
import { jointCriteriaOf } from "./joint-criteria.js";
import { productsOf } from "./joint-product.js";
import { meansAndCovariance } from "./joint-start.js";
import { applySelectors, type Selection, type Selector } from "./selectors.js";

/** A sample of several columns with its start. */
export interface FlooredJointStart {
  readonly sample: Sample;
  readonly start: readonly NormalGroup[];
  readonly logLevel: number;
  /** Whether the start is the normal with the sample's moments. */
  readonly isMomentFit: boolean;
}

/** The criteria sum over all pairs for each trial, so they get this many rows and a coarser search. */
const MOST_PAIRED_ROWS = 2000;
const SEARCH = { points: 20, tolerance: 1e-3 };
const CAP = Math.SQRT1_2;

export function selectJointBandwidth(
  { sample, start, logLevel, isMomentFit }: FlooredJointStart,
  rule: Selector | "all",
  mixture: () => readonly NormalGroup[],
  seed: number | undefined,
): Selection {
  const { dimension: d, effectiveN: n } = sample;
  const { means, covariance } = meansAndCovariance(sample);
  const factor = cholesky(covariance, 0) as Float64Array;
  const cloud = sphereRows(sample, means, factor);
  const sphered = (groups: readonly NormalGroup[]): NormalGroup[] =>
    groups.map((group) => {
      const centre = solveLower(
        factor,
        group.centres.map((x, j) => x - means[j]),
      );
      return new NormalGroup(
        group.weights,
        centre,
        solveLower(factor, transpose(solveLower(factor, group.covariance), d)),
      );
    });
  const warnings: Warning[] = inflatedSpread(sample, rule === "all" ? "hermite" : rule, CHECK_FAR_VALUES);
  const hermite = lazy(() => hermiteBandwidth(cloud, n));
  const paired = lazy(() => {
    const rows = pairedRows(cloud, sample, seed);
    const message = `The criteria for the bandwidth used ${MOST_PAIRED_ROWS} random rows, and their answer was scaled to the whole sample.`;
    if (sample.size > MOST_PAIRED_ROWS) warnings.push({ code: "approximate", message });
    const least = Math.min(0.1144 * rows.n ** (-1 / (d + 4)), CAP / 2);
    const own = { start: sphered(start), logLevel: logLevel + choleskyLogDeterminant(factor) / 2 };
    const criteria = jointCriteriaOf({ ...rows, ...own, isRefitted: isMomentFit && sample.n <= MOST_REFITS }, least);
    return { criteria, least, n: rows.n, shrinkage: (rows.n / n) ** (1 / (d + 4)) };
  });
  const search = (name: "bcv" | "ucv"): { place: number; isAtLimit: boolean } => {
    const { criteria, least, shrinkage } = paired();
    const { place, isAtLimit } = searchBandwidth(criteria[name], least, CAP, SEARCH);
    return { place: place < CAP ? place * shrinkage : CAP, isAtLimit };
  };
  const selectors = {
    hermite,
    moments: () => momentsBandwidth(cloud, n),
    mixture: () => bandwidthForRoughness(mixtureRoughness(sphered(mixture())), n, d),
    "plug-in"() {
      const { criteria, n: used, shrinkage } = paired();
      const roughness = criteria.roughness(Math.min(CAP, hermite() / shrinkage));
      return roughness > 0 ? bandwidthForRoughness((roughness * used) / (used - 1), n, d) : CAP;
    },
  };
  return applySelectors(rule, selectors, search, CAP, warnings);
}

/** All rows or a random part, with weights that sum to its effective size. */
function pairedRows(
  { dimension: d, points, weights }: Cloud,
  { counts }: Sample,
  seed: number | undefined,
): Cloud & { n: number; ownWeights: Float64Array } {
  const all = weights.map((_, i) => i);
  const rows = all.length > MOST_PAIRED_ROWS ? shuffle(new RandomStream(seed), all).subarray(0, MOST_PAIRED_ROWS) : all;
  const [whole, own] = [rows.map((i) => weights[i]), rows.map((i) => weights[i] / (counts?.[i] ?? 1))];
  const unit = sum(whole) / dot(whole, own);
  return {
    dimension: d,
    points: new Float64Array(d * rows.length).map((_, k) => points[rows[Math.floor(k / d)] * d + (k % d)]),
    weights: whole.map((weight) => weight * unit),
    ownWeights: own.map((weight) => weight * unit),
    n: sum(whole) * unit,
  };
}

/**
 * ∫(φ Δ(f/φ))² for a normal mixture f and the standard normal φ. A component of mean μ and precision P brings itself
 * times the quadratic |x − P(x − μ)|² + d − tr P, and the mean of a product of two quadratics is a closed form.
 */
function mixtureRoughness(groups: readonly NormalGroup[]): number {
  const d = groups[0].dimension;
  const identity = diagonalMatrix(new Float64Array(d).fill(1));
  const trace = (matrix: Float64Array): number => sum(diagonalOf(matrix));
  const terms = groups.flatMap((a) =>
    groups.map((b) => {
      const other = { centres: b.centres, logWeights: b.weights.map(Math.log), covariance: b.covariance };
      const [{ centres: mean, logWeights, covariance }] = productsOf([a], other);
      const [first, second] = [a, b].map(({ factor, centres }) => {
        const precision = choleskyInverse(factor);
        const slope = identity.map((value, k) => value - precision[k]);
        const pull = multiply(
          precision,
          mean.map((x, j) => x - centres[j]),
          d,
        ).map((value, j) => mean[j] - value);
        const curved = multiply(multiply(slope, slope, d), covariance, d);
        return { curved, gradient: multiply(slope, pull, d), mean: trace(curved) + dot(pull, pull) + trace(slope) };
      });
      const covariation =
        2 * trace(multiply(first.curved, second.curved, d)) +
        4 * dot(first.gradient, multiply(covariance, second.gradient, d));
      return Math.exp(logWeights[0]) * (first.mean * second.mean + covariation);
    }),
  );
  return Math.max(0, sum(terms));
}

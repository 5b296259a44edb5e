// The start of an estimate of several columns, and its floor.
import {
  chiSquaredUpperQuantile,
  cholesky,
  diagonalMatrix,
  multiply,
  normalQuantile,
  normalUpper,
  sandwich,
  sortTogether,
  sum,
  symmetricEigen,
  toArray,
  toRows,
  transpose,
  XstatError,
} from "@x/core";
import { evenDraws, evenNormals } from "../distribution/even-points.js";
import { NormalGroup } from "../distribution/normal-group.js";
import type { MultinormalComponent } from "../mixture/components.js";
import type { Sample } from "../sample/sample.js";
import { sampleCovariance } from "../sample/summaries.js";
import { logHeights, logStartAt } from "./joint-product.js";
import { refuseOption } from "./options.js";
import { extentOf, massAbove } from "./plane-region.js";
import type { StartParameters } from "./starts/choose.js";
import type { StartFit } from "./starts/families.js";
import { medianAndMad } from "./starts/fitting.js";

/** One group for each component. */
export function startGroups(components: readonly MultinormalComponent[]): NormalGroup[] {
  return components.map(
    ({ weight, mean, covariance }) =>
      new NormalGroup(Float64Array.of(weight), new Float64Array(mean), new Float64Array(covariance.flat())),
  );
}

/** The means, and the covariance matrix with divisor n. */
export function meansAndCovariance(sample: Sample): { means: Float64Array; covariance: Float64Array } {
  const { means, covariance } = sampleCovariance(sample);
  return { means, covariance: covariance.map((value) => (value * (sample.effectiveN - 1)) / sample.effectiveN) };
}

export function fitMultinormal(sample: Sample, fit: StartFit): MultinormalComponent {
  const { means, covariance } = fit === "robust" ? robustMoments(sample) : meansAndCovariance(sample);
  if (cholesky(covariance))
    return { weight: 1, mean: toArray(means), covariance: toRows(covariance, sample.dimension) };
  const reason = `The normal start has no ${fit} fit to these rows: too many of them are tied or collinear. Choose another \`startFit\`.`;
  throw new XstatError("degenerate-data", reason);
}

/** Medians and MADs along the principal axes of pairwise robust correlations: one step of Maronna and Zamar (2002). */
function robustMoments(sample: Sample): { means: Float64Array; covariance: Float64Array } {
  const d = sample.dimension;
  const summarise = (values: Float64Array): [number, number] => {
    const [middle, mad] = medianAndMad({ ...sample, columns: [values] });
    return [middle, mad / normalQuantile(0.75)];
  };
  const own = sample.columns.map(summarise);
  if (own.some(([, sd]) => !(sd > 0))) return { means: new Float64Array(d), covariance: new Float64Array(d * d) };
  const standard = sample.columns.map((values, j) => values.map((x) => (x - own[j][0]) / own[j][1]));
  const correlation = diagonalMatrix(new Float64Array(d).fill(1));
  for (let j = 1; j < d; j++) {
    for (let k = 0; k < j; k++) {
      const [wide, narrow] = [1, -1].map((sign) => summarise(standard[j].map((x, i) => x + sign * standard[k][i]))[1]);
      correlation[j * d + k] = (wide * wide - narrow * narrow) / 4;
      correlation[k * d + j] = correlation[j * d + k];
    }
  }
  const { vectors } = symmetricEigen(correlation);
  const along = standard.map((_, k) =>
    summarise(
      standard[0].map((__, i) => standard.reduce((total, values, j) => total + vectors[k * d + j] * values[i], 0)),
    ),
  );
  const back = transpose(vectors, d).map((value, k) => value * own[Math.floor(k / d)][1]);
  const centre = multiply(
    back,
    Float64Array.from(along, ([middle]) => middle),
    d,
  );
  return {
    means: centre.map((shift, j) => own[j][0] + shift),
    covariance: sandwich(back, diagonalMatrix(Float64Array.from(along, ([, sd]) => sd * sd))),
  };
}

export function checkJointParameters(given: StartParameters, isMixture: boolean, d: number): MultinormalComponent[] {
  const parts = (isMixture ? given.components : [{ weight: 1, ...given }]) as MultinormalComponent[];
  const isPoint = (list: unknown): boolean => Array.isArray(list) && list.length === d && list.every(Number.isFinite);
  const isValid = (part: MultinormalComponent): boolean =>
    part?.weight > 0 &&
    isPoint(part.mean) &&
    Array.isArray(part.covariance) &&
    part.covariance.length === d &&
    part.covariance.every(isPoint) &&
    part.covariance.every((row, j) =>
      row.every((value: number, k: number) => Math.abs(value - part.covariance[k][j]) <= 1e-9 * Math.abs(value)),
    ) &&
    cholesky(new Float64Array(part.covariance.flat())) !== null;
  if (Array.isArray(parts) && parts.every(isValid) && Math.abs(sum(parts.map(({ weight }) => weight)) - 1) <= 1e-6) {
    return parts.map(({ weight, mean, covariance }) => ({
      weight,
      mean: [...mean],
      covariance: covariance.map((row) => [...row]),
    }));
  }
  const wanted = `a mean of ${d} numbers and a positive definite covariance matrix`;
  return refuseOption(
    `For several columns \`startParameters\` must give ${isMixture ? `components whose weights sum to 1, each with ${wanted}` : wanted}.`,
  );
}

/** The log level under which the start falls as seldom as a normal variable lies `sds` from its mean. A mixture's comes from quasi-random points. */
export function jointFloor(start: readonly NormalGroup[], sds: number): number {
  if (sds === Infinity) return -Infinity;
  const chance = 2 * normalUpper(sds);
  if (start.length === 1) return start[0].logPeak - chiSquaredUpperQuantile(chance, start[0].dimension) / 2;
  // Draws from components of twice the variance, weighted back, reach the tails far more often.
  const count = 20_000;
  const parts = start.map((group) => {
    const wide = new NormalGroup(
      group.weights,
      group.centres,
      group.covariance.map((value) => 2 * value),
    );
    const { points } = evenDraws(wide, wide.weights, evenNormals(wide.dimension, count));
    const drawn = logHeights(wide, points);
    const shares = logHeights(group, points).map((log, k) => (group.weights[0] * Math.exp(log - drawn[k])) / count);
    return [logStartAt(start, points), shares];
  });
  const [heights, shares] = [0, 1].map((k) => new Float64Array(parts.flatMap((part) => [...part[k]])));
  sortTogether(heights, shares);
  let k = 0;
  for (let below = shares[0]; below < chance && k < heights.length - 1; below += shares[k]) k++;
  return heights[k];
}

/** For a mixture in a plane, the level from `jointFloor` made exact by secant steps on the log of its probability. */
export function polishFloor(start: readonly NormalGroup[], sds: number, logLevel: number): number {
  // Past 5 sds, the probability under the floor is lost in that above it.
  if (start.length === 1 || start[0].dimension > 2 || sds > 5) return logLevel;
  const width = Math.min(...start.map(({ factor }) => factor[0]));
  const [from, to] = extentOf(start, logLevel, 0) ?? [0, Infinity];
  if (to - from > 1000 * width) return logLevel;
  const excess = (log: number): number => Math.log((1 - massAbove(start, log, width)) / (2 * normalUpper(sds)));
  // In a normal's tail that probability is in proportion to the level.
  let [level, error, slope] = [logLevel, excess(logLevel), 1];
  for (let steps = 0; steps < 6 && Math.abs(error) > 1e-9; steps++) {
    const next = level - error / slope;
    const nextError = excess(next);
    if (!(Math.abs(nextError) < Math.abs(error))) break;
    [level, error, slope] = [next, nextError, (nextError - error) / (next - level)];
  }
  return level;
}

import {
  chiSquaredUpperQuantile,
  cholesky,
  logSumExp,
  normalUpper,
  sortTogether,
  sum,
  toArray,
  toExtended,
  toRows,
  type Warning,
} from "@x/core";
import { evenDraws, evenNormals } from "../distribution/even-points.js";
import { checkDensityOptions, densityFields } from "../distribution/fields.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { multinormalMixture } from "../distribution/stored.js";
import { checkResolvable } from "../kde/options.js";
import { inflatedSpread } from "../kde/rules.js";
import { CHECK_FAR_VALUES, storedRows } from "../kde/several-columns.js";
import type { MultinormalComponent } from "../mixture/components.js";
import { flatRows, sphereRows } from "../sample/cloud.js";
import type { Sample } from "../sample/sample.js";
import { requireIndependent, sampleCovariance } from "../sample/summaries.js";
import { zScore } from "./diagnostic.js";
import { hermiteBandwidth } from "./hermite.js";
import { type JointEstimate, jointLaw, startGroups, storeJointEstimate } from "./joint-law.js";
import { type Kernels, logHeight, logHeights, logStartAt } from "./joint-product.js";
import { mixtureOf } from "./mixture-fit.js";
import {
  type HjortGladFit,
  type HjortGladOptions,
  type HjortGladSettings,
  refuseOption,
  type StartDiagnostic,
} from "./options.js";
import { cappedWarning } from "./selectors.js";
import type { StartParameters } from "./starts/choose.js";

/** The Hermite rule sums C(d + 5, 5) products for each row. */
const MOST_HERMITE_COLUMNS = 15;

export function fitSeveralColumns(
  sample: Sample,
  options: HjortGladOptions,
  settings: HjortGladSettings,
): HjortGladFit {
  const { dimension: d, effectiveN: n } = sample;
  const { points: at, probabilities } = checkDensityOptions(options, d);
  checkForSeveralColumns(settings, d);
  requireIndependent(sample);
  const warnings: Warning[] = [];
  const { means, covariance: unbiased } = sampleCovariance(sample);
  const covariance = unbiased.map((value) => (value * (n - 1)) / n);
  const isMixture = settings.start === "mixture";
  const normal = { mean: toArray(means), covariance: toRows(covariance, d) };
  const components = options.startParameters
    ? checkJointParameters(options.startParameters as StartParameters, isMixture, d)
    : isMixture
      ? mixtureOf<MultinormalComponent>(sample, options, warnings)
      : [{ weight: 1, ...normal }];
  const [{ weight: _, ...first }] = components;
  const description = isMixture
    ? ({ family: "mixture", components } as const)
    : ({ family: "normal", ...first } as const);

  let bandwidth = settings.bandwidth;
  if (typeof bandwidth !== "number") {
    const cloud = sphereRows(sample, means, cholesky(covariance, 0) as Float64Array);
    bandwidth = Math.min(Math.SQRT1_2, hermiteBandwidth(cloud, n));
    warnings.push(...inflatedSpread(sample, "hermite", CHECK_FAR_VALUES));
    if (bandwidth === Math.SQRT1_2) warnings.push(cappedWarning("hermite"));
  }
  const common = {
    start: description,
    bandwidth: toExtended(bandwidth),
    bandwidthRule: settings.bandwidth === "hermite" ? ("hermite" as const) : null,
  };
  if (bandwidth === Infinity) {
    const stored = multinormalMixture(
      components.map(({ weight }) => weight),
      components.map(({ mean }) => mean),
      components.map((part) => part.covariance),
    );
    const fields = densityFields(stored, options, sample, { warnings });
    return {
      ...common,
      integral: 1,
      ...fields,
      startDensity: fields.density,
      correctionFactor: at?.map(() => 1),
      z: at?.map(() => null),
      warnings,
    };
  }
  const matrix = covariance.map((value) => value * bandwidth ** 2);
  for (let j = 0; j < d; j++) checkResolvable(Math.sqrt(matrix[j * (d + 1)]), means[j]);
  const start = startGroups(components);
  const logLevel = jointFloor(start, settings.floorSds);
  const estimate = { start, logLevel, kernels: kernelsOf(sample, { start, logLevel }, matrix, means) };
  const law = jointLaw(estimate);
  const fields = densityFields(storeJointEstimate(estimate), options, sample, { law, warnings });
  if (logLevel > -Infinity && (isMixture || options.startParameters || probabilities || at)) {
    const rough = isMixture || options.startParameters ? "the integral, the cdf" : "the cdf";
    const message = `With a floor in several columns, ${rough} and the quantiles are good to about 0.001 in probability. Set \`floor\` to none for exact ones.`;
    warnings.push({ code: "approximate", message });
  }
  return {
    ...common,
    integral: toExtended(Math.exp(law.logMass)),
    ...fields,
    ...(at && diagnose(estimate, n, at)),
    warnings,
  };
}

function checkForSeveralColumns({ start, startFit, bandwidth, kernel, resamples }: HjortGladSettings, d: number): void {
  if (start !== "normal" && start !== "mixture") refuseOption("For several columns `start` must be normal or mixture.");
  if (typeof bandwidth === "string" && bandwidth !== "hermite")
    refuseOption("For several columns `bandwidth` must be hermite or a number.");
  if (bandwidth === "hermite" && d > MOST_HERMITE_COLUMNS) {
    refuseOption(`The hermite rule takes at most ${MOST_HERMITE_COLUMNS} columns. Give \`bandwidth\` as a number.`);
  }
  const option =
    startFit === "robust"
      ? "A robust `startFit`"
      : kernel !== "gaussian"
        ? "A `kernel` other than gaussian"
        : resamples && "`resamples`";
  if (option) refuseOption(`${option} is for one column only. Leave it out, or give one \`column\`.`);
}

function checkJointParameters(given: StartParameters, isMixture: boolean, d: number): MultinormalComponent[] {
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

/** The log level under which the start falls as seldom as a normal variable lies `sds` from its mean. */
function jointFloor(start: readonly NormalGroup[], sds: number): number {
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

/** A large sample is condensed with the weights 1/f₀ where a floor bounds them, and else before they are applied. */
function kernelsOf(
  sample: Sample,
  { start, logLevel }: Omit<JointEstimate, "kernels">,
  covariance: Float64Array,
  middle: Float64Array,
): Kernels {
  const logN = Math.log(sample.effectiveN);
  if (logLevel === -Infinity) {
    const { points, weights } = storedRows(sample, covariance, middle);
    return {
      centres: points,
      logWeights: logStartAt(start, points).map((log, i) => Math.log(weights[i]) - logN - log),
      covariance,
    };
  }
  const raw = flatRows(sample.columns, sample.weights);
  const divided = logStartAt(start, raw.points).map(
    (log, i) => raw.weights[i] * Math.exp(-Math.max(0, log - logLevel)),
  );
  const { points, weights } = storedRows({ ...sample, weights: divided }, covariance, middle);
  return { centres: points, logWeights: weights.map((weight) => Math.log(weight) - logN - logLevel), covariance };
}

function diagnose(
  { start, logLevel, kernels }: JointEstimate,
  n: number,
  at: readonly (readonly number[])[],
): StartDiagnostic {
  const scores = at.map((point) => {
    const kernel = new NormalGroup(Float64Array.of(1), new Float64Array(point), kernels.covariance);
    const logCorrection = logSumExp(logHeights(kernel, kernels.centres).map((log, i) => log + kernels.logWeights[i]));
    const logStart = logHeight(start, point);
    const logVariance = kernel.logPeak - (point.length / 2) * Math.LN2 - Math.log(n) - Math.max(logStart, logLevel);
    return [Math.exp(logStart), Math.exp(logCorrection), zScore(logCorrection, logVariance)];
  });
  const [startDensity, correctionFactor, z] = [0, 1, 2].map((k) =>
    scores.map((score) => (Number.isNaN(score[k]) ? null : toExtended(score[k]))),
  );
  return { startDensity, correctionFactor, z };
}

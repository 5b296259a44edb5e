import {
  checkChoice,
  checkOptionNames,
  type ExtendedNumber,
  quote,
  type Result,
  sealResult,
  sum,
  toExtended,
  type Warning,
  type WorkOptions,
} from "@x/core";
import {
  checkDensityOptions,
  DENSITY_OPTIONS,
  type DensityFields,
  type DensityOptions,
  type DensityRequest,
  densityFields,
} from "../distribution/fields.js";
import type { Distribution } from "../distribution/interfaces.js";
import { readSample, SAMPLE_OPTIONS, type SampleData, type SampleOptions } from "../sample/sample.js";
import { requireSpread } from "../sample/summaries.js";
import { chooseEstimators, type DensityEstimate, type EstimatorChoice } from "./estimators.js";
import { type FoldOptions, splitSample, trainingSet } from "./folds.js";
import { type ComparisonCriterion, type RankedEstimator, rank } from "./ranking.js";
import { attempt, crossValidate, distributionOf, score, warningsOf } from "./scores.js";

/** The options of `compareDensities`. */
export interface ComparisonOptions<Choice extends EstimatorChoice = string>
  extends SampleOptions,
    DensityOptions,
    FoldOptions,
    WorkOptions {
  /** What to compare. The default is `normal` and all of this package's estimators that can take the data. */
  readonly estimators?: string | readonly Choice[];
  /** The score that ranks them. The default is `log`. */
  readonly criterion?: ComparisonCriterion;
}

/** What `compareDensities` finds, besides the winner's density. */
export interface Comparison extends Result {
  readonly folds: number;
  readonly criterion: ComparisonCriterion;
  /** From best to worst. */
  readonly ranking: readonly RankedEstimator[];
  /** For one column: each estimator fitted to all the data, at the points of `grid`, in the order of `ranking`. */
  readonly curves?: readonly { readonly estimator: string; readonly density: readonly ExtendedNumber[] }[];
}

/** The result of `compareDensities`. Its density is that of the best estimator, fitted to all the data. */
export interface ComparisonResult extends Comparison, DensityFields {}

const OPTIONS = [
  ...["estimators", "criterion", "folds", "foldColumn", "onProgress", "scheduler"],
  ...[...SAMPLE_OPTIONS, ...DENSITY_OPTIONS],
] as const;

/**
 * Ranks density estimators by cross-validation, on the log score or the least-squares criterion of Rudemo (1982) and
 * Bowman (1984). Every choice that an estimator makes is made again in each fold. If the winner is a function that
 * returns a bare distribution, the result has no `distribution`, `grid` or `simulation`.
 *
 * @example
 * const { ranking } = compareDensities([1, 2, 3, 4, 21, 22, 23, 24], { estimators: ["normal", "mixture:components=2"] });
 * ranking[0].estimator; // => "mixture:components=2"
 */
export function compareDensities<Choice extends EstimatorChoice = string>(
  data: SampleData,
  options: ComparisonOptions<Choice> = {},
): [Choice] extends [string] ? ComparisonResult : Comparison & Partial<DensityFields> {
  checkOptionNames(options, OPTIONS);
  const criterion = checkChoice("criterion", options.criterion ?? "log", ["log", "ise"]);
  const sample = readSample(data, options, {
    notVariables: typeof options.foldColumn === "string" ? [options.foldColumn] : [],
  });
  const request = checkDensityOptions(options, sample.dimension);
  const { contenders, warnings: skipped } = chooseEstimators(options.estimators, sample, request.seed);
  requireSpread(sample);
  const split = splitSample(data, sample, options, request.seed);

  const estimates = new Map<string, DensityEstimate>();
  const outcomes = crossValidate(contenders, split, sample, options).map((scores, e) => {
    const { name, fit } = contenders[e];
    if ("failure" in scores) return { name, scores };
    const refit = attempt("on all the data", () => estimates.set(name, fit(trainingSet(split, -1, sample))));
    if ("failure" in refit) return { name, scores: refit };
    const seen = attempt("", () => score(estimates.get(name) as DensityEstimate, split, [...split.folds.keys()]));
    return { name, scores, seen: "failure" in seen ? undefined : seen };
  });
  const { ranking, warnings: doubts } = rank(outcomes, split, criterion);
  const winner = estimates.get(ranking[0].estimator) as DensityEstimate;
  const warnings = [
    ...sample.warnings,
    ...split.warnings,
    ...skipped,
    ...doubts,
    ...winnersWarnings(ranking[0], winner),
  ];
  const fields =
    "distribution" in winner
      ? densityFields(winner.distribution, options, sample, { warnings })
      : { columns: sample.names, ...bareFields(winner as Distribution, request) };
  const points = sample.dimension === 1 ? fields.grid?.x : undefined;
  const curveOf = ({ estimator }: RankedEstimator): NonNullable<Comparison["curves"]> => {
    const estimate = estimates.get(estimator);
    const distribution = estimate && (distributionOf(estimate) as Distribution);
    return distribution && points ? [{ estimator, density: points.map((x) => toExtended(distribution.pdf(x))) }] : [];
  };
  return sealResult({
    method: "Cross-validation of density estimators",
    n: sum(split.counts),
    folds: split.foldCount,
    criterion,
    ranking,
    ...fields,
    curves: points && ranking.flatMap(curveOf),
    warnings,
  }) as ComparisonResult;
}

function winnersWarnings({ estimator }: RankedEstimator, winner: DensityEstimate): Warning[] {
  return warningsOf(winner)
    .filter(({ code }) => code !== "heavy-ties")
    .map(({ code, message }) => ({ code, message: `For ${quote(estimator)} on all the data: ${message}` }));
}

/** What can be said of a user's own distribution, by such methods as it has. */
function bareFields(
  distribution: Partial<Distribution>,
  { points, probabilities }: DensityRequest,
): Partial<DensityFields> {
  const at = points?.map((point) => (point.length > 1 ? point : point[0]));
  const valuesOf = (method: "pdf" | "cdf" | "quantile", inputs?: readonly unknown[]): number[] | undefined =>
    distribution[method] && inputs?.map((input) => distribution[method]?.(input as number) as number);
  return {
    at,
    density: valuesOf("pdf", at)?.map(toExtended),
    cdf: valuesOf("cdf", at),
    quantileProbabilities: probabilities,
    quantiles: valuesOf("quantile", probabilities)?.map(toExtended),
    modes: distribution.modes?.(),
  };
}

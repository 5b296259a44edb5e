import {
  type Cell,
  checkOptionNames,
  crossProduct,
  type Dataset,
  isList,
  type Result,
  sealResult,
  toArray,
  toNumbers,
  toRows,
  type Warning,
  XstatError,
} from "@x/core";
import { designSpread, replicateSpread, totalsEstimator } from "../variance/replicated.js";
import { allocate } from "../variance/root.js";
import { readNumbers } from "./codes.js";
import { buildDesign, type Design, type DesignSummary, fillReplicateWeights, restrict } from "./design.js";
import { coverageOf, usedRows } from "./domains.js";
import { DESIGN_OPTIONS, type DesignOptions, refuseOptions, SAMPLE_OPTIONS, type Subset } from "./options.js";

/** A statistic of the user's own, with its covariance. Lists have one entry for each value of the statistic. */
export interface CustomEstimateResult extends Result {
  readonly designDf: number;
  readonly estimates: readonly number[];
  /** `null` where the design gives no variance. */
  readonly standardErrors: readonly (number | null)[];
  readonly covariance: readonly (readonly (number | null)[])[];
}

/** A sample with its design, checked and coded once. It refers to the data, which must not change while it is in use. */
export interface SurveyDesign {
  readonly summary: DesignSummary;
  readonly warnings: readonly Warning[];
  /** A copy of each row's weight after post-stratification, with 0 outside the subset. */
  weights(): Float64Array;
  /** The same design, kept to the rows that are also in this subset. */
  subset(rows: Subset): SurveyDesign;
  /**
   * The totals of one or more lists of scores, and their covariance. A score includes its row's weight, so that of a
   * total is w·y. A row with a missing score is not used.
   */
  variance(scores: ArrayLike<Cell> | readonly ArrayLike<Cell>[]): CustomEstimateResult;
  /** A statistic of the weights, and its covariance over the replicates. It may return NaN where it does not exist. */
  withReplicates(statistic: (weights: Float64Array) => number | ArrayLike<number>): CustomEstimateResult;
}

/** What a survey method takes: a design, or data with the design among the options. */
export type SurveyData = SurveyDesign | Dataset;

const designs = new WeakMap<object, Design>();

/**
 * Describes how a sample was drawn: weights, strata, stages and finite populations, or replicate weights (Wolter
 * 2007). Every survey method takes the answer in place of the data.
 *
 * @example
 * const design = surveyDesign({ psu: [1, 1, 2, 2], w: [2, 2, 3, 3] }, { weights: "w", clusters: "psu" });
 * design.variance([2, 2, 3, 3]).standardErrors; // => [2]
 */
export function surveyDesign(data: Dataset, options: DesignOptions = {}): SurveyDesign {
  checkOptionNames(options, DESIGN_OPTIONS);
  return publish(buildDesign(data, options));
}

/** Whether data were made by `surveyDesign`. */
export function isDesign(data: unknown): data is SurveyDesign {
  return designs.has(data as object);
}

/** The design that a method is given, or the one that its options describe. */
export function readDesign(data: SurveyData, options: DesignOptions): Design {
  const design = designs.get(data);
  if (!design) return buildDesign(data as Dataset, options);
  const settled = SAMPLE_OPTIONS.filter((name) => name !== "subset");
  refuseOptions(options, settled, "belongs to the design, which is already made. Give it to surveyDesign.");
  return restrict(design, options.subset);
}

function publish(design: Design): SurveyDesign {
  const published: SurveyDesign = Object.freeze({
    summary: Object.freeze({ ...design.summary }),
    warnings: Object.freeze(design.warnings.map((warning) => ({ ...warning }))),
    weights: () => keepInside(design, design.weights.slice()),
    subset: (rows) => publish(restrict(design, rows)),
    variance: (scores) => totalScores(design, scores),
    withReplicates: (statistic) => replicateStatistic(design, statistic),
  } satisfies SurveyDesign);
  designs.set(published, design);
  return published;
}

function keepInside({ inside }: Design, weights: Float64Array): Float64Array {
  if (inside) for (let row = 0; row < weights.length; row++) if (inside[row] === 0) weights[row] = 0;
  return weights;
}

function totalScores(design: Design, scores: Parameters<SurveyDesign["variance"]>[0]): CustomEstimateResult {
  const { weights } = design;
  const lists = (isList(scores?.[0]) ? scores : [scores]) as readonly ArrayLike<Cell>[];
  if (lists.some((list) => !isList(list) || list.length !== weights.length)) {
    throw new XstatError(
      "invalid-data",
      `Scores need one value for each of the design's ${weights.length} rows, in the subset or not.`,
    );
  }
  const columns = lists.map((list) => ({
    name: "scores",
    values: readNumbers({ scores: list }, "scores", "variance"),
  }));
  const used = usedRows(design, columns);
  const coverage = coverageOf(design, used.codes, 1);
  const values = columns.map((column) => column.values.map((score, row) => score / weights[row]));
  const spread = designSpread(
    design,
    coverage,
    totalsEstimator({ groups: used.codes, groupCount: 1, values }, weights),
  );
  return sealResult({
    method: "Totals of scores",
    n: used.n,
    designDf: coverage.df,
    estimates: columns.map((column) =>
      column.values.reduce((total, score, row) => (used.codes[row] < 0 ? total : total + score), 0),
    ),
    ...errorFields(spread.variances, spread.root ?? new Float64Array(0)),
    warnings: [...design.warnings, ...used.warnings, ...spread.warnings],
  });
}

function replicateStatistic(
  design: Design,
  statistic: Parameters<SurveyDesign["withReplicates"]>[0],
): CustomEstimateResult {
  const { replicates } = design;
  if (!replicates) {
    throw new XstatError(
      "invalid-option",
      "This design has no replicates. Make it with `replicates` or `replicateType`.",
    );
  }
  const evaluate = (weights: Float64Array): Float64Array => {
    const value = statistic(keepInside(design, weights));
    return toNumbers(isList(value) ? value : [value], "statistic").slice();
  };
  const used = usedRows(design, []);
  const coverage = coverageOf(design, used.codes, 1);
  const weights = design.weights.slice();
  const estimates = evaluate(weights);
  if (estimates.length === 0 || !estimates.every(Number.isFinite)) {
    throw new XstatError("invalid-data", "The statistic must return finite numbers for the full-sample weights.");
  }
  const values = allocate(replicates.scales.length, estimates.length).fill(Number.NaN);
  for (let r = 0; r < replicates.scales.length; r++) {
    if (!fillReplicateWeights(design, replicates, r, weights)) continue;
    const value = evaluate(weights);
    if (value.length !== estimates.length) {
      throw new XstatError(
        "invalid-data",
        `The statistic returned ${estimates.length} values and then ${value.length}. Return NaN for one that does not exist.`,
      );
    }
    values.set(value, r * estimates.length);
  }
  const spread = replicateSpread(replicates, coverage, estimates, values);
  return sealResult({
    method: "Replicate variance of a statistic",
    n: used.n,
    designDf: coverage.df,
    estimates: toArray(estimates),
    ...errorFields(spread.variances, spread.root),
    warnings: [...design.warnings, ...spread.warnings],
  });
}

/** Standard errors and covariances as results hold them, with `null` for an estimate whose variance is NaN. */
export function errorFields(
  variances: Float64Array,
  root: Float64Array,
): Pick<CustomEstimateResult, "standardErrors" | "covariance"> {
  const standardErrors = Array.from(variances, (variance) => (Number.isNaN(variance) ? null : Math.sqrt(variance)));
  const covariance = toRows(crossProduct(root, variances.length), variances.length).map((row, i) =>
    row.map((entry, j) => (standardErrors[i] === null || standardErrors[j] === null ? null : entry)),
  );
  return { standardErrors, covariance };
}

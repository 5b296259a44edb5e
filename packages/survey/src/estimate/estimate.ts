import { checkConfidence, checkOptionNames, sealResult, type Warning } from "@x/core";
import type { Design } from "../design/design.js";
import { type Coverage, coverageOf, usedRows } from "../design/domains.js";
import { DESIGN_OPTIONS } from "../design/options.js";
import { errorFields, readDesign, type SurveyData } from "../design/survey-design.js";
import { MOST_COVARIANCES } from "../table/table.js";
import { designSpread } from "../variance/replicated.js";
import { type Domains, readStandard, type Standard, splitDomains } from "./domains.js";
import { doubts } from "./doubts.js";
import { type Estimation, estimateCounts, estimateProportions, estimateRatios, estimateTotals } from "./estimators.js";
import { Intervals, isUnreliable, NO_LIMITS, type ProportionInterval } from "./intervals.js";
import { estimateQuantiles } from "./quantiles.js";
import { ESTIMATE_OPTIONS, type Request, readRequest, type SurveyEstimateOptions } from "./request.js";
import type { DomainEstimate, Figures, SurveyEstimateResult } from "./shapes.js";

interface Findings extends Pick<SurveyEstimateResult, "covariance"> {
  readonly figures: readonly Figures[];
  readonly skewnesses?: Float64Array;
  readonly warnings: Warning[];
}

/**
 * Estimates means, totals, proportions, ratios or quantiles by domain from a complex sample, with errors and intervals
 * that follow the design (Wolter 2007; Korn and Graubard 1998).
 *
 * @example
 * const sample = { psu: [1, 1, 2, 2], weight: [1, 3, 2, 2], income: [10, 30, 20, 50] };
 * const { estimates } = surveyEstimate(sample, { column: "income", weights: "weight", clusters: "psu" });
 * estimates[0].estimate; // => 30
 * estimates[0].standardError; // => 5
 */
export function surveyEstimate(data: SurveyData, options: SurveyEstimateOptions): SurveyEstimateResult {
  checkOptionNames(options, [...ESTIMATE_OPTIONS, ...DESIGN_OPTIONS]);
  const confidence = checkConfidence(options.confidence);
  const design = readDesign(data, options);
  const request = readRequest(design, options);
  const { statistic, column, by, denominator, standardVariable, interval } = request;

  const used = usedRows(
    design,
    [column, denominator, ...by, standardVariable].filter((each) => each !== undefined),
  );
  const domains = splitDomains(used, by);
  const coverage = coverageOf(design, domains.codes, domains.count);
  const standard =
    standardVariable && readStandard(standardVariable, options.standardize?.[standardVariable.name] ?? [], used);
  const intervals = new Intervals(confidence);
  const { figures, covariance, skewnesses, warnings } =
    statistic === "quantile" && "values" in column
      ? findQuantiles(estimateQuantiles(design, coverage, domains, column.values, request.probabilities, intervals))
      : findSmooth(
          design,
          coverage,
          domains,
          estimationOf(request, domains, design.weights, standard),
          intervals,
          interval,
        );

  const terms = termsOf(request);
  const estimates = figures.map((figure, i): DomainEstimate => {
    const d = Math.floor(i / terms.length);
    return {
      ...terms[i % terms.length],
      group: by.length > 0 ? domains.levels[d].join(":") : null,
      domain: Object.fromEntries(by.map(({ name }, v) => [name, domains.levels[d][v]])),
      n: domains.sizes[d],
      df: coverage.dfs[d],
      ...figure,
    };
  });
  return sealResult({
    method: `${standard ? "Standardised survey" : "Survey"} ${statistic}s`,
    n: used.n,
    design: { ...design.summary },
    designDf: coverage.df,
    statistic,
    column: column.name,
    denominator: denominator?.name,
    by: by.map(({ name }) => name),
    standardizedBy: standardVariable?.name,
    interval,
    confidence,
    estimates,
    covariance,
    warnings: [...design.warnings, ...used.warnings, ...warnings, ...doubts(estimates, request, skewnesses)],
  });
}

function termsOf({
  statistic,
  column,
  probabilities,
}: Request): Pick<DomainEstimate, "term" | "level" | "probability">[] {
  if ("codes" in column) return column.levels.map((level) => ({ term: `${column.name}=${level}`, level }));
  return statistic === "quantile"
    ? probabilities.map((probability) => ({ term: column.name, probability }))
    : [{ term: column.name }];
}

function estimationOf(
  { statistic, column, denominator }: Request,
  domains: Domains,
  weights: Float64Array,
  standard?: Standard,
): Estimation {
  if ("codes" in column) {
    return statistic === "total"
      ? estimateCounts(domains, weights, column)
      : estimateProportions(domains, weights, column, standard);
  }
  if (statistic === "total") return estimateTotals(domains, weights, column.values);
  return estimateRatios(domains, weights, column.values, { denominator: denominator?.values, standard });
}

function findQuantiles({ quantiles, warnings }: ReturnType<typeof estimateQuantiles>): Findings {
  return { figures: quantiles.map((quantile) => ({ ...quantile, designEffect: null })), covariance: null, warnings };
}

/** The figures of estimates that are smooth functions of totals. `interval` is set for proportions. */
function findSmooth(
  design: Design,
  coverage: Coverage,
  domains: Domains,
  { estimates, estimator, simpleVariances, skewnesses }: Estimation,
  intervals: Intervals,
  interval?: ProportionInterval,
): Findings {
  const spread = designSpread(design, coverage, estimator, estimates.length > MOST_COVARIANCES);
  const variances = spread.variances.map((variance, i) => {
    const estimate = estimates[i];
    if (Number.isNaN(estimate + variance)) return Number.NaN;
    // The variance of a proportion that the design fixes comes out as rounding error.
    return interval && (estimate === 1 || variance < 1e-26 * estimate) ? 0 : variance;
  });
  const at95 = new Intervals(0.95);
  const figures = Array.from(estimates, (estimate, i): Figures => {
    if (Number.isNaN(estimate)) return { estimate: null, standardError: null, ...NO_LIMITS, designEffect: null };
    const d = Math.floor((i * domains.count) / estimates.length);
    const [standardError, df, simple] = [Math.sqrt(variances[i]), coverage.dfs[d], simpleVariances?.[i] ?? 0];
    const share = { estimate, standardError, n: domains.sizes[d], df };
    return {
      estimate,
      standardError: Number.isNaN(standardError) ? null : standardError,
      ...(interval ? intervals.proportion(share, interval) : intervals.wald(estimate, standardError, df)),
      designEffect: simple > 0 && simple < Infinity && variances[i] >= 0 ? variances[i] / simple : null,
      unreliable: interval && isUnreliable(share, at95),
    };
  });
  const message = `There are ${estimates.length} estimates, so their covariance matrix is left out. It is given for up to ${MOST_COVARIANCES}.`;
  return {
    figures,
    skewnesses,
    covariance: spread.root ? errorFields(variances, spread.root).covariance : null,
    warnings: spread.root ? spread.warnings : [...spread.warnings, { code: "too-large", message }],
  };
}

// What can be asked of a fit afterwards. A result that was stored as JSON serves as well as a fresh one.
import {
  checkConfidence,
  checkNumbers,
  checkOptionNames,
  type Dataset,
  dot,
  logistic,
  quote,
  type Result,
  sealResult,
  XstatError,
} from "@x/core";
import { modelFrameLike, parseFormula, regressionDesign } from "@x/tables";
import { type Contrast, readContrast } from "../estimate/contrast.js";
import { Intervals, type Limits } from "../estimate/intervals.js";
import { contrastRoot, waldStatistic } from "../rao-scott/design-effects.js";
import { isLiberal, type WaldTests, waldTests } from "../rao-scott/tests.js";
import { variancesOf } from "../variance/root.js";
import type { SurveyLogitResult } from "./shapes.js";

/** The options of `surveyLogitWaldTest`. */
export interface SurveyLogitWaldOptions {
  /** Combinations of the coefficients, each a list or an object such as `{ "race=2": 1, "race=3": -1 }`. */
  readonly contrasts: readonly Contrast[];
  /** What each combination equals under the hypothesis. By default, 0. */
  readonly values?: number | ArrayLike<number>;
}

/** The result of `surveyLogitWaldTest`. */
export interface SurveyLogitWaldResult extends Result {
  /** One for each combination. */
  readonly estimates: readonly number[];
  readonly standardErrors: readonly number[];
  /** `waldF` has the degrees of freedom of the fit's intervals. The F tests are `null` if the fit has none. */
  readonly tests: WaldTests;
}

/** The options of `predictSurveyLogit`. */
export interface SurveyLogitPredictionOptions {
  /** The level of the intervals. By default, the fit's. */
  readonly confidence?: number;
}

/** The fitted probability for one row, with limits that are found on the logit scale. */
export interface LogitPrediction extends Limits {
  readonly probability: number;
  readonly standardError: number;
  readonly logit: number;
  readonly logitStandardError: number;
}

/** The result of `predictSurveyLogit`. */
export interface SurveyLogitPredictionResult extends Result {
  readonly confidence: number;
  readonly predictions: readonly LogitPrediction[];
}

/** The coefficients (0 if aliased), the root of their covariance, and the df of their intervals. */
function readFit(fit: SurveyLogitResult): { estimates: Float64Array; root: Float64Array; df: number | null } {
  if (!Array.isArray(fit?.coefficients) || !Array.isArray(fit.covarianceRoot) || !Array.isArray(fit.covariates)) {
    throw new XstatError("invalid-data", "The first argument must be a result of fitSurveyLogit.");
  }
  return {
    estimates: Float64Array.from(fit.coefficients, ({ estimate }) => Number(estimate)),
    root: Float64Array.from(fit.covarianceRoot.flat()),
    df: fit.level === "units" ? fit.residualDf : fit.designDf,
  };
}

/**
 * The Wald test of a linear hypothesis about the coefficients of `fitSurveyLogit` (Korn and Graubard 1999).
 *
 * @example
 * const fit = fitSurveyLogit({ y: [1, 0, 0, 1, 1, 0], x: [0, 0, 0, 1, 1, 1] }, { response: "y", model: "x" });
 * surveyLogitWaldTest(fit, { contrasts: [{ x: 1 }] }).tests.wald.statistic; // => Math.log(4) ** 2 / 3.6
 */
export function surveyLogitWaldTest(fit: SurveyLogitResult, options: SurveyLogitWaldOptions): SurveyLogitWaldResult {
  checkOptionNames(options, ["contrasts", "values"]);
  const { estimates: coefficients, root, df } = readFit(fit);
  if (!Array.isArray(options.contrasts) || options.contrasts.length === 0) {
    throw new XstatError("invalid-option", "`contrasts` must list one or more combinations of the coefficients.");
  }
  const names = fit.coefficients.map(({ term }) => term);
  const contrasts = options.contrasts.map((contrast) => Float64Array.from(readContrast(contrast, names, "contrasts")));
  const aliased = fit.coefficients.find(
    ({ estimate }, j) => estimate === null && contrasts.some((contrast) => contrast[j] !== 0),
  );
  if (aliased)
    throw new XstatError(
      "degenerate-data",
      `${quote(aliased.term)} is aliased, and has no estimate. Leave it out of \`contrasts\`.`,
    );
  const count = contrasts.length;
  const values = checkNumbers("values", options.values ?? new Float64Array(count));
  if (values.length !== count)
    throw new XstatError("invalid-option", `\`values\` must have one number for each of the ${count} contrasts.`);

  const estimates = contrasts.map((contrast) => dot(contrast, coefficients));
  const combined = contrastRoot(root, contrasts);
  const errors = variancesOf(combined, count).map(Math.sqrt);
  const wald = waldStatistic(
    errors.map((error, j) => (estimates[j] - values[j]) / error),
    combined.map((entry, k) => entry / errors[k % count]),
  );
  if (wald === null) {
    const reason =
      "The covariance of these contrasts is singular: one follows from the others, or they outnumber the design's degrees of freedom. Give fewer in `contrasts`.";
    throw new XstatError("degenerate-data", reason);
  }
  const { designDf } = fit;
  const message = `With ${designDf} design degrees of freedom, the unadjusted tests can reject too often. Report the adjusted Wald F.`;
  return sealResult({
    method: "Wald test of a linear hypothesis",
    n: fit.n,
    estimates,
    standardErrors: [...errors],
    tests: waldTests(wald, count, designDf, df),
    warnings: designDf !== null && isLiberal(count, designDf) ? [{ code: "small-sample", message }] : [],
  });
}

/**
 * The probabilities that a fit of `fitSurveyLogit` gives to new rows, with errors by the delta method, as in (2.5) of
 * Roberts, Rao and Kumar (1987).
 *
 * @example
 * const fit = fitSurveyLogit({ y: [1, 0, 0, 1, 1, 0], x: [0, 0, 0, 1, 1, 1] }, { response: "y", model: "x" });
 * predictSurveyLogit(fit, [{ x: 1 }]).predictions[0].probability; // => 2 / 3
 */
export function predictSurveyLogit(
  fit: SurveyLogitResult,
  data: Dataset,
  options: SurveyLogitPredictionOptions = {},
): SurveyLogitPredictionResult {
  checkOptionNames(options, ["confidence"]);
  const { estimates, root, df } = readFit(fit);
  const confidence = checkConfidence(options.confidence ?? fit.confidence);
  const intervals = new Intervals(confidence);
  const { rowCount, terms } = regressionDesign(modelFrameLike(fit, data), parseFormula(fit.model));
  const along = (row: number, vector: Float64Array, start: number): number =>
    terms.reduce((total, { first, columns, values }) => {
      const column = columns ? columns[row] : first;
      return column < 0 ? total : total + vector[start + column] * (values ? values[row] : 1);
    }, 0);
  const predictions = Array.from({ length: rowCount }, (_, row): LogitPrediction => {
    const logit = along(row, estimates, 0);
    let variance = 0;
    for (let start = 0; start < root.length; start += estimates.length) variance += along(row, root, start) ** 2;
    const logitStandardError = Math.sqrt(variance);
    const margin = intervals.multiplier(df ?? Infinity) * logitStandardError;
    const standardError = logistic(logit) * logistic(-logit) * logitStandardError;
    return {
      probability: logistic(logit),
      standardError,
      lower: logistic(logit - margin),
      upper: logistic(logit + margin),
      logit,
      logitStandardError,
    };
  });
  const message =
    "The fit has aliased coefficients, which count as 0 here. A prediction holds only for a combination of values like those that were fitted.";
  return sealResult({
    method: "Predictions from a survey logit model",
    n: rowCount,
    confidence,
    predictions,
    warnings: fit.coefficients.some(({ estimate }) => estimate === null) ? [{ code: "aliased", message }] : [],
  });
}

import {
  checkConfidence,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  isList,
  quote,
  type Result,
  sealResult,
  suggest,
  type Test,
  tUpper,
  XstatError,
} from "@x/core";
import { labelsOf } from "./doubts.js";
import { Intervals, type Limits } from "./intervals.js";
import type { SurveyEstimateResult } from "./shapes.js";

/** A multiplier for each of a list of estimates, in order or by name. Those not named get 0. */
export type Contrast = ArrayLike<number> | Readonly<Record<string, number>>;

/** The options of `surveyContrast`. */
export interface SurveyContrastOptions {
  /**
   * An estimate's name is its `group`, or its `term` without `by`, or `group:term` where both vary. So
   * `{ female: 1, male: -1 }` is the difference of two domains.
   */
  readonly contrast: Contrast;
  /** The degrees of freedom of the t law. By default, the result's `designDf`. */
  readonly designDf?: number;
  /** The level of the interval. The default is 0.95. */
  readonly confidence?: number;
}

/** The result of `surveyContrast`. */
export interface SurveyContrastResult extends Result, Limits {
  readonly estimate: number;
  readonly standardError: number;
  readonly confidence: number;
  /** Two-sided, against 0. */
  readonly tests: { readonly t: Test };
}

/**
 * A linear combination of the estimates of `surveyEstimate`, with a t test. Domains share PSUs, so the error of a
 * difference needs their covariance (Korn and Graubard 1999).
 *
 * @example
 * const sample = { sex: ["f", "m", "f", "m"], psu: [1, 1, 2, 2], y: [5, 1, 9, 3] };
 * const means = surveyEstimate(sample, { column: "y", by: "sex", clusters: "psu" });
 * surveyContrast(means, { contrast: { f: 1, m: -1 } }).tests.t.statistic; // => 5
 */
export function surveyContrast(result: SurveyEstimateResult, options: SurveyContrastOptions): SurveyContrastResult {
  checkOptionNames(options, ["contrast", "designDf", "confidence"]);
  const confidence = checkConfidence(options.confidence);
  const { estimates, covariance } = result ?? {};
  if (!estimates || !covariance) {
    const reason =
      "A contrast needs a result of surveyEstimate that has a covariance matrix. Quantiles have none, nor have over 1000 estimates.";
    throw new XstatError("invalid-data", reason);
  }
  const labels = labelsOf(estimates);
  const multipliers = readContrast(options.contrast, labels, "contrast");
  const df = checkNumber("designDf", options.designDf ?? result.designDf, { above: 0 });
  const chosen = labels.map((_, i) => i).filter((i) => multipliers[i] !== 0);
  const absent = chosen.find((i) => estimates[i].standardError === null);
  if (absent !== undefined) {
    throw new XstatError(
      "degenerate-data",
      `${quote(labels[absent])} has no standard error. Leave it out of \`contrast\`.`,
    );
  }

  let [estimate, variance, scale] = [0, 0, 0];
  for (const i of chosen) {
    estimate += multipliers[i] * (estimates[i].estimate ?? 0);
    scale += multipliers[i] ** 2 * (covariance[i][i] ?? 0);
    for (const j of chosen) variance += multipliers[i] * multipliers[j] * (covariance[i][j] ?? 0);
  }
  if (!(variance > 1e-13 * scale)) {
    throw new XstatError(
      "degenerate-data",
      "This combination has no sampling variance, so it cannot be tested. Change `contrast`.",
    );
  }
  const standardError = Math.sqrt(variance);
  const statistic = estimate / standardError;
  const fewest = chosen.reduce((least, i) => Math.min(least, estimates[i].df), Infinity);
  const message = `The test uses ${df} degrees of freedom, but one of its domains has only ${fewest}. Set \`designDf\` to that for a cautious test.`;
  return sealResult({
    method: "Contrast of survey estimates",
    n: [...new Map(chosen.map((i) => [estimates[i].group, estimates[i].n])).values()].reduce((a, b) => a + b),
    estimate,
    standardError,
    confidence,
    ...new Intervals(confidence).wald(estimate, standardError, df),
    tests: { t: { statistic, df, pValue: 2 * tUpper(Math.abs(statistic), df) } },
    warnings: fewest < Math.min(8, df) ? [{ code: "few-clusters", message }] : [],
  });
}

/** A contrast as one multiplier for each name. */
export function readContrast(contrast: Contrast, names: readonly string[], option: string): number[] {
  if (isList(contrast) && contrast.length === names.length) return checkNumbers(option, contrast);
  if (isList(contrast) || typeof contrast !== "object" || contrast === null) {
    throw new XstatError(
      "invalid-option",
      `\`${option}\` must list a number for each of the ${names.length} estimates, or give numbers by name.`,
    );
  }
  const multipliers = names.map(() => 0);
  for (const [name, value] of Object.entries(contrast)) {
    const index = names.indexOf(name);
    if (index < 0)
      throw new XstatError(
        "invalid-option",
        `\`${option}\` names ${quote(name)}, which is no estimate. ${suggest(name, names)}`,
      );
    if (index < names.lastIndexOf(name))
      throw new XstatError("invalid-option", `Two estimates are named ${quote(name)}. Give \`${option}\` as a list.`);
    multipliers[index] = checkNumber(option, value);
  }
  return multipliers;
}

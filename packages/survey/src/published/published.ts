import {
  checkConfidence,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  type Dataset,
  distinctWarnings,
  isDataset,
  sealResult,
  XstatError,
} from "@x/core";
import { refuseOptions } from "../design/options.js";
import { MODEL_OPTIONS } from "../loglinear/models.js";
import { glimF, isFirstOrderLiberal } from "../rao-scott/tests.js";
import { correct } from "./corrections.js";
import { analyseRates } from "./logit.js";
import { analyseTable } from "./loglinear.js";
import type { PublishedComparison, PublishedOptions, PublishedResult } from "./shapes.js";

const OPTIONS = [
  ...(["vars", "count", "levels", "response", "weights", "factors"] as const),
  ...(["sampleSize", "designDf", "designEffect", "standardError", "eigenvalues", "confidence"] as const),
  ...MODEL_OPTIONS,
];

/**
 * Tests a loglinear or logit model from a printed table and its design effects or standard errors, with no microdata
 * and no covariances (Rao and Scott 1987). The correction is the first-order one where the published margins give it,
 * and otherwise an upper bound, under which a rejection stands.
 *
 * @example
 * const table = {
 *   a: [1, 1, 2, 2, 1, 2, "*", "*"],
 *   b: [1, 2, 1, 2, "*", "*", 1, 2],
 *   percent: [30, 20, 20, 30, null, null, null, null],
 *   deff: [2, 2, 2, 2, 2.5, 2.5, 2, 2],
 * };
 * const options = { vars: ["a", "b"], count: "percent", designEffect: "deff", sampleSize: 300, model: "a + b" };
 * publishedTableTest(table, options).corrections.direct; // => 1.5
 * publishedTableTest(table, options).tests.pearsonFirstOrder.statistic; // => 8
 */
export function publishedTableTest(data: Dataset, options: PublishedOptions): PublishedResult {
  checkOptionNames(options, OPTIONS);
  if (!isDataset(data))
    throw new XstatError("invalid-data", "Give the table as records or columns, with a row for each cell.");
  if (options.sampleSize === undefined) {
    const reason = "Give `sampleSize`, the unweighted number of units. It cannot be taken from weighted counts.";
    throw new XstatError("invalid-option", reason);
  }
  if (options.model === undefined) throw new XstatError("invalid-option", 'Give the `model` to test, such as "a + b".');
  const n = checkNumber("sampleSize", options.sampleSize, { atLeast: 2 });
  const designDf = options.designDf === undefined ? null : checkNumber("designDf", options.designDf, { atLeast: 1 });
  const confidence = checkConfidence(options.confidence);
  const eigenvalues = checkNumbers("eigenvalues", options.eigenvalues ?? [], { atLeast: 0 });
  const isLogit = options.response !== undefined;
  if (!isLogit)
    refuseOptions(options, ["weights", "factors"], "is for a logit model. Give `response` too, or leave it out.");
  const { fields, cellTrace, ofFit, models, nested } = (isLogit ? analyseRates : analyseTable)(
    data,
    n,
    confidence,
    options,
  );
  if (ofFit.df === 0) {
    const reason =
      "The `model` is saturated, so it leaves nothing to test. Drop a term, and give the larger model in `against`.";
    throw new XstatError("invalid-option", reason);
  }
  if (!(cellTrace > 0)) {
    const reason =
      "Every cell's design effect or standard error is 0, so there is no sampling variance to test against. Check that column.";
    throw new XstatError("degenerate-data", reason);
  }

  const comparisons = nested.map((hypothesis, i): PublishedComparison => {
    const { tests, ...corrected } = correct(hypothesis, cellTrace, eigenvalues, designDf);
    const { likelihoodRatio, df, margins } = hypothesis;
    const larger = models[i + 1];
    return {
      model: models[i].label,
      against: larger.label,
      ...corrected,
      closedFormAgainst: margins.closedFormAgainst,
      tests: { ...tests, glimF: df > 0 ? glimF(likelihoodRatio, df, larger.likelihoodRatio, larger.df) : null },
    };
  });
  const untestable = "The terms that a larger model adds touch only cells fitted as 0, so that comparison has no test.";
  const isRough = designDf !== null && [ofFit, ...nested].some(({ df }) => df > 0 && isFirstOrderLiberal(df, designDf));
  const rough = `With ${designDf} design degrees of freedom the design effects are rough, so under a direct correction the chi-square tests reject too often. Report the F forms.`;
  const { method, warnings, ...estimates } = fields;
  return sealResult({
    method,
    n,
    designDf,
    model: models[0].label,
    ...correct(ofFit, cellTrace, eigenvalues, designDf),
    confidence,
    ...estimates,
    comparisons,
    warnings: distinctWarnings([
      ...warnings,
      ...[ofFit, ...nested].flatMap(({ margins }) => margins.warnings),
      ...(nested.some(({ df }) => df === 0) ? [{ code: "undefined-result", message: untestable }] : []),
      ...(isRough ? [{ code: "small-sample", message: rough }] : []),
    ]),
  });
}

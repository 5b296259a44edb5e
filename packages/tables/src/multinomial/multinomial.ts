import {
  checkConfidence,
  checkOptionNames,
  checkResampling,
  logPoissonProbability,
  notConverged,
  RESAMPLING_OPTIONS,
  sealResult,
  sum,
  toRows,
  type Warning,
} from "@x/core";
import { COUNT_VECTOR_OPTIONS, type CountVectorData } from "../count-vectors/count-vectors.js";
import { bootstrap } from "./bootstrap.js";
import { reportCoefficients } from "./coefficients.js";
import { type Fit, fitCounts } from "./fit.js";
import { assess, smallCounts, sparseTests } from "./fit-tests.js";
import { readInput } from "./input.js";
import { buildModel } from "./model.js";
import { compareModels, parallelTest, requireNested } from "./nested-tests.js";
import type { MultinomialOptions, MultinomialResult } from "./shapes.js";

const OPTIONS = [
  ...COUNT_VECTOR_OPTIONS,
  ...RESAMPLING_OPTIONS,
  "vars",
  "model",
  "against",
  "link",
  "nonparallel",
  "varying",
  "lambda",
  "confidence",
] as const;

const TOUCHING: Warning = {
  code: "boundary",
  message:
    "The maximum lies where two cumulative curves touch, so that a category has probability 0 in some group. The standard errors are rough, and the tests for sparse data do not exist. Take terms out of `nonparallel`, or use the adjacent or continuation `link`.",
};

/**
 * Regression of a categorical response on covariates, by baseline, cumulative, adjacent or continuation links, with the
 * tests of fit of Deng and Paul, which hold for many small groups where X² and the deviance are not chi-square.
 *
 * @example
 * const data = { dose: [0, 1], well: [8, 4], ill: [2, 6] };
 * const { coefficients } = fitMultinomial(data, { counts: ["well", "ill"], model: "dose" });
 * coefficients[1].term; // => "dose@ill"
 * coefficients[1].estimate; // => Math.log(6)
 */
export function fitMultinomial(data: CountVectorData, options: MultinomialOptions = {}): MultinomialResult {
  checkOptionNames(options, OPTIONS);
  checkResampling(options);
  const confidence = checkConfidence(options.confidence);
  const input = readInput(data, options);
  const { counts, totals, categories, groupedBy, frame } = input.groups;
  const models = input.models.map(({ formula }) => buildModel(input, formula));
  requireNested(input, models);

  const [model] = models;
  const fit = fitCounts(model.problem, model.start);
  const assessment = assess(fit, options.lambda);
  const { classical, statistics, covariance } = assessment;
  const estimates = reportCoefficients(model, fit, covariance, confidence);
  const sparse = sparseTests(fit, assessment);
  const resampled = bootstrap({ ...classical.tests, ...sparse.tests }, { model, fit, assessment, totals }, options);
  const nested = compareModels(input, models, fit);

  const n = sum(totals);
  const parameterCount = fit.beta.length;
  const logLikelihood = fullLogLikelihood(fit, totals);
  const groupRows = Array.from(frame.rows, (row) => row + 1);
  const byGroup = (cells: Float64Array): number[][] => toRows(cells, categories.length);
  const orNull = (values?: Float64Array): (number | null)[] =>
    groupRows.map((_, i) => (values && Number.isFinite(values[i]) ? values[i] : null));
  return sealResult({
    method: "Multinomial regression",
    n,
    link: input.link,
    model: input.models[0].label,
    categories,
    groupCount: totals.length,
    groupedBy,
    groupRows,
    parameterCount,
    confidence,
    coefficients: estimates.coefficients,
    lambda: classical.lambda,
    tests: { ...resampled.tests, parallel: parallelTest(model, fit) },
    comparisons: nested.comparisons,
    logLikelihood,
    aic: 2 * parameterCount - 2 * logLikelihood,
    bic: Math.log(n) * parameterCount - 2 * logLikelihood,
    converged: fit.converged,
    iterations: fit.iterations,
    observed: byGroup(counts),
    fitted: byGroup(fit.fitted),
    residuals: { pearson: byGroup(pearsonResiduals(fit)), modifiedPearson: orNull(statistics?.dispersions) },
    leverages: orNull(statistics?.leverages),
    warnings: [
      ...input.groups.warnings,
      ...notConverged(fit, "Look for a wild covariate, or try another `link`."),
      ...estimates.warnings,
      ...(fit.touches ? [TOUCHING] : []),
      ...classical.warnings,
      ...smallCounts(fit, assessment),
      ...sparse.warnings,
      ...resampled.warnings,
      ...nested.warnings,
    ],
  });
}

/** A multinomial is independent Poisson counts given their total; in that form large counts lose no digits. */
function fullLogLikelihood({ problem: { counts }, fitted }: Fit, totals: Float64Array): number {
  const p = counts.length / totals.length;
  const terms = new Float64Array(totals.length);
  for (let i = 0; i < totals.length; i++) {
    terms[i] = -logPoissonProbability(totals[i], totals[i]);
    for (let cell = i * p; cell < (i + 1) * p; cell++) {
      terms[i] += counts[cell] === 0 ? -fitted[cell] : logPoissonProbability(counts[cell], fitted[cell]);
    }
  }
  return sum(terms);
}

function pearsonResiduals({ problem: { counts }, fitted }: Fit): Float64Array {
  const residuals = new Float64Array(counts.length);
  for (let cell = 0; cell < counts.length; cell++) {
    if (fitted[cell] > 0) residuals[cell] = (counts[cell] - fitted[cell]) / Math.sqrt(fitted[cell]);
  }
  return residuals;
}

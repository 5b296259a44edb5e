import {
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  distinctWarnings,
  fractionalCounts,
  RESAMPLING_OPTIONS,
  sealResult,
  type TableData,
  toExtended,
  toRows,
  type Warning,
  waldCoefficients,
  XstatError,
} from "@x/core";
import { powerDivergenceTests } from "@x/divergence";
import { countPositive } from "../fitter/axes.js";
import { compareFits, fitStatistics, nestedStatistics, selectNested } from "../fitter/comparison.js";
import type { LoglinearInformation } from "../fitter/information.js";
import type { LoglinearFit } from "../fitter/model.js";
import { checkNested, loglinearPower } from "../fitter/nested.js";
import { MOST_PARAMETERS } from "../fitter/structure.js";
import { sparseFit } from "../table/cells.js";
import { Analysis, warningsOfModel } from "./analysis.js";
import { bootstrap, bootstrapPlan } from "./bootstrap.js";
import { boundaryCells, describeCells, drawableMargin } from "./cells.js";
import { CRITERIA, DIRECTIONS, Neighbours, type SearchRule } from "./search.js";
import type { LoglinearOptions, LoglinearResult } from "./shapes.js";

const OPTIONS = [
  ...(["vars", "count", "levels", "exposure", "covariates", "model", "against", "scores", "contrasts"] as const),
  ...(["estimatorLambda", "lambda", "penalty", "termTests", "select", "criterion", "powerSize"] as const),
  ...(["significance", "confidence", "allCells", "covariance"] as const),
  ...RESAMPLING_OPTIONS,
];

const MOST_LISTED = 100_000;

/**
 * Fits a loglinear model to a table of any number of variables, by maximum likelihood or by ordinary or penalised
 * minimum power divergence (Alin and Kurt 2007). Where empty cells leave no estimate, it gives the extended one, with
 * the degrees of freedom that go with it (Fienberg and Rinaldo 2012).
 *
 * @example
 * const fit = fitLoglinear([[[10, 20], [20, 40]], [[30, 10], [15, 5]]], { model: "row*column + row*layer" });
 * fit.tests.likelihoodRatio.df; // => 2
 */
export function fitLoglinear(data: TableData, options: LoglinearOptions = {}): LoglinearResult {
  checkOptionNames(options, OPTIONS);
  checkResampling(options);
  for (const flag of ["termTests", "allCells", "covariance"] as const) checkFlag(flag, options[flag]);
  const confidence = checkConfidence(options.confidence);
  const significance = checkNumber("significance", options.significance ?? 0.05, { above: 0, below: 1 });
  const size = options.powerSize === undefined ? undefined : checkNumber("powerSize", options.powerSize, { above: 0 });
  const analysis = new Analysis(data, options);
  const { input, models, estimator } = analysis;
  const { table, counts, exposure } = input;
  const rule = searchRule(options, analysis, significance);
  if (!rule) checkNested(models);

  const neighbours = new Neighbours(analysis);
  const search = rule && neighbours.search(analysis.fit(models[0]), rule);
  const fits = search ? [search.fit] : analysis.fitChain(models);
  const [fit] = fits;
  const { model } = fit;
  const { tests, comparisons, lambda, warnings } = testFits(analysis, fits, options);
  const information = model.hasCoefficients ? model.information(fit.fitted) : undefined;
  const listsCells = options.allCells || counts.length <= MOST_LISTED;
  const { logLikelihood, aic, bic } = analysis.likelihood(fit);
  const truth = { truth: fits[1]?.fitted ?? counts, against: fits[1]?.model };

  return sealResult({
    method: "Loglinear model",
    n: analysis.total,
    variables: table.variables,
    model: model.label,
    estimatorLambda: estimator.estimatorLambda,
    lambda,
    penalty: estimator.penalty ?? null,
    contrasts: options.contrasts ?? "reference",
    confidence,
    significance,
    scores: analysis.scores,
    parameterCount: model.parameterCount,
    nominalDf: (exposure ? countPositive(exposure) : counts.length) - model.parameterCount,
    boundaryCells: boundaryCells(input, fit),
    objective: toExtended(fit.objective),
    tests,
    ...describeCoefficients(fit, information, confidence, options.covariance),
    ...(listsCells ? describeCells(input, fit, information) : { observed: null, fitted: null, residuals: null }),
    margin: drawableMargin(input, fit),
    logLikelihood: toExtended(logLikelihood),
    aic: toExtended(aic),
    bic: toExtended(bic),
    converged: fit.converged,
    iterations: fit.iterations,
    ...(comparisons.length > 0 && {
      comparisons,
      selected: selectNested(
        comparisons.map((comparison) => comparison.tests.powerDivergence),
        significance,
      ),
    }),
    power: size ? { local: loglinearPower(fit, { ...truth, size, significance }) } : undefined,
    powerSize: size,
    termTests: options.termTests ? neighbours.termTests(fit) : undefined,
    criterion: rule?.criterion,
    steps: search?.steps,
    warnings: distinctWarnings([
      ...(table.warnings ?? []),
      ...fractionalCounts(counts, "survey loglinear"),
      ...model.warnings,
      ...unusedScores(analysis, options),
      ...fit.warnings,
      ...sparseFit(fit.fitted),
      ...(information ? [] : [TOO_LARGE]),
      ...fits.slice(1).flatMap((larger) => warningsOfModel(larger)),
      ...neighbours.warnings,
      ...warnings,
    ]),
  });
}

const TOO_LARGE: Warning = {
  code: "too-large",
  message: `The model has over ${MOST_PARAMETERS} parameters, so the coefficients are left out, as are the adjusted residuals unless the model is decomposable.`,
};

function searchRule(options: LoglinearOptions, { models }: Analysis, significance: number): SearchRule | undefined {
  const refuse = (reason: string): never => {
    throw new XstatError("invalid-option", reason);
  };
  if (options.select === undefined) {
    return options.criterion === undefined ? undefined : refuse("`criterion` guides a search. Give `select` too.");
  }
  const direction = checkChoice("select", options.select, DIRECTIONS);
  const criterion = checkChoice("criterion", options.criterion ?? "aic", CRITERIA);
  if (criterion === "test" && direction !== "backward") refuse('`criterion` "test" needs `select` "backward".');
  if (models.length > 2) refuse("With `select`, `against` is the largest model to try. Give it once.");
  if ([options.model, options.against].flat().some((model) => typeof model === "object")) {
    refuse("`select` moves one term at a time, so it needs formulas, not matrices.");
  }
  // A backward search may well start at its limit.
  const limit = models.at(1);
  if (limit && !limit.contains(models[0])) checkNested(models);
  return { direction, criterion, significance, limit };
}

function testFits(
  analysis: Analysis,
  fits: readonly LoglinearFit[],
  options: LoglinearOptions,
): Required<Pick<LoglinearResult, "tests" | "comparisons" | "lambda" | "warnings">> {
  const { counts } = analysis.input;
  const { penalty } = analysis.estimator;
  const usual = powerDivergenceTests({ observed: counts, expected: fits[0].fitted }, fits[0].df, {
    lambda: options.lambda,
    penalty,
  });
  const index = { lambda: usual.lambda, penalty };
  const { plan, warnings: skipped } = bootstrapPlan(counts, options);
  const ofFit = plan && bootstrap(analysis, [fits[0]], usual.tests, (y, [fit]) => fitStatistics(y, fit, index), plan);
  const nested = fits.slice(1).map((larger, i) => {
    const { tests, warnings } = compareFits(counts, fits[i], larger, index);
    const resampled =
      plan && bootstrap(analysis, [fits[i], larger], tests, (y, [a, b]) => nestedStatistics(y, a, b, index), plan);
    return {
      comparison: { model: fits[i].model.label, against: larger.model.label, tests: resampled?.tests ?? tests },
      warnings: [...warnings, ...(resampled?.warnings ?? [])],
    };
  });
  return {
    lambda: usual.lambda,
    tests: ofFit?.tests ?? usual.tests,
    comparisons: nested.map(({ comparison }) => comparison),
    warnings: [...usual.warnings, ...skipped, ...(ofFit?.warnings ?? []), ...nested.flatMap((each) => each.warnings)],
  };
}

function describeCoefficients(
  { model, fitted }: LoglinearFit,
  information: LoglinearInformation | undefined,
  confidence: number,
  wantsCovariance?: boolean,
): Pick<LoglinearResult, "coefficients" | "covariance"> {
  if (!information) return { coefficients: null, covariance: wantsCovariance ? null : undefined };
  const entries = wantsCovariance && Array.from(information.covariance(), (v) => (Number.isNaN(v) ? null : v));
  const settings = { confidence, pValues: true };
  return {
    coefficients: waldCoefficients(model.names, information.coefficients(fitted), information.variances(), settings),
    covariance: entries ? toRows(entries, model.names.length) : undefined,
  };
}

/** Scores do nothing until a formula asks for them, which is easy to miss. */
function unusedScores({ scores }: Analysis, options: LoglinearOptions): Warning[] {
  return Object.keys(options.scores ?? {})
    .filter((name) => !Object.hasOwn(scores, name))
    .map((name) => ({
      code: "unused-scores",
      message: `The \`scores\` of ${JSON.stringify(name)} are not used, since no model has score(${name}).`,
    }));
}

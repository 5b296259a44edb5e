import {
  type Coefficient,
  checkChoice,
  checkConfidence,
  checkOptionNames,
  type Dataset,
  distinctWarnings,
  quote,
  requireLevelOrder,
  sealResult,
  toArray,
  type Variable,
  type Warning,
  waldCoefficients,
} from "@x/core";
import { type ByCell, byCell, type LoglinearFit } from "@x/tables";
import type { SurveyTestOptions, SurveyTestResult } from "../chisq/cells.js";
import { adjustedResiduals, EVALUATE_AT, type EvaluateAt } from "../rao-scott/design-effects.js";
import { discrepancies, sparseEffective } from "../rao-scott/statistics.js";
import { type FTest, glimF, type RaoScottTests } from "../rao-scott/tests.js";
import { type CellTable, isGivenTable } from "../table/given.js";
import { readTable, requireLevels, type SurveyTableData, TABLE_OPTIONS } from "../table/table.js";
import { mapRoot, variancesOf } from "../variance/root.js";
import { type Tested, testHypothesis } from "./hypothesis.js";
import {
  chainWarnings,
  fitChain,
  joinVariables,
  type LoglinearModelsOptions,
  MODEL_OPTIONS,
  readModels,
} from "./models.js";

/** The options of `fitSurveyLoglinear`. The default model is mutual independence. */
export interface SurveyLoglinearOptions extends SurveyTestOptions, LoglinearModelsOptions {}

/** The tests of one hypothesis. With no degrees of freedom there are none, and no design effects. */
interface SurveyLoglinearTests<Tests = RaoScottTests> {
  readonly tests: Tests | null;
  /** The generalised design effects, falling. */
  readonly eigenvalues: readonly number[];
  readonly meanDesignEffect: number | null;
  /** Where the design effects were evaluated in the end. */
  readonly evaluateAt: EvaluateAt;
}

/** A model tested within a larger one. `glimF` needs no design effects, but holds only if they are all alike. */
export interface SurveyLoglinearComparison
  extends SurveyLoglinearTests<RaoScottTests & { readonly glimF: FTest | null }> {
  readonly model: string;
  readonly against: string;
}

/** The result of `fitSurveyLoglinear`. Its own `tests` are of goodness of fit. */
export interface SurveyLoglinearResult extends SurveyTestResult, SurveyLoglinearTests {
  readonly model: string;
  readonly proportions: ByCell<number>;
  /** The fitted proportions, with 0 in the cells that left the analysis. */
  readonly probabilities: ByCell<number>;
  /** Those of `probabilities`. */
  readonly standardErrors: ByCell<number>;
  /** Without the intercept, which only normalises. */
  readonly coefficients: readonly Coefficient[];
  /** `null` where the model fits a cell exactly. */
  readonly residuals: { readonly adjusted: ByCell<number | null> };
  readonly comparisons: readonly SurveyLoglinearComparison[];
  readonly converged: boolean;
  readonly iterations: number;
}

/**
 * Fits a loglinear model to the weighted table of a complex sample by pseudo maximum likelihood, with design-based
 * errors and the corrected tests of Rao and Scott (1987). `tests.pearsonF` is the one to report.
 *
 * @example
 * const sample = { a: [1, 1, 1, 1, 2, 2, 2, 2], b: [1, 1, 1, 2, 1, 2, 2, 2] };
 * fitSurveyLoglinear(sample, { vars: ["a", "b"], model: "a + b" }).meanDesignEffect; // => 8 / 7
 * fitSurveyLoglinear(sample, { vars: ["a", "b"], model: "a*b" }).coefficients[2].estimate; // => Math.log(9)
 */
export function fitSurveyLoglinear(data: SurveyTableData, options: SurveyLoglinearOptions = {}): SurveyLoglinearResult {
  checkOptionNames(options, [...TABLE_OPTIONS, ...MODEL_OPTIONS, "evaluateAt", "confidence"]);
  const confidence = checkConfidence(options.confidence);
  const wanted = checkChoice("evaluateAt", options.evaluateAt ?? "alternative", EVALUATE_AT);
  const table = readTable(data, options);
  requireLevels(table);
  const { variables, proportions, n } = table;
  const counts = proportions.map((p) => n * p);
  const requireOrder = (variable: Variable): void => {
    if (!isGivenTable(data)) requireLevelOrder(variable, data as Dataset, { levels: options.levels });
  };
  const { models, warnings } = readModels(
    { variables, counts, requireOrder },
    options,
    joinVariables(variables, " + "),
  );
  const fits = fitChain(models, counts);
  const [fit] = fits;

  const ofFit = testHypothesis(table, wanted, fit);
  const nested = fits.slice(1).map((larger, i) => compare(table, wanted, fits[i], larger));
  const expected = fit.fitted.map((count) => count / n);
  const saturated = "The model is saturated, so it has no test of fit and no residuals.";
  return sealResult({
    method: "Loglinear model for a complex sample",
    n,
    design: table.sample?.design,
    designDf: table.designDf,
    variables,
    model: fit.model.label,
    confidence,
    ...testFields(ofFit, wanted),
    proportions: byCell(toArray(proportions), variables),
    ...estimates(table, fit, confidence),
    comparisons: nested.map(({ comparison }) => comparison),
    converged: fits.every(({ converged }) => converged),
    iterations: fit.iterations,
    warnings: distinctWarnings([
      ...table.warnings,
      ...warnings,
      ...chainWarnings(fits),
      ...(ofFit
        ? [...ofFit.warnings, ...sparseEffective(expected, n, ofFit.meanDesignEffect)]
        : [{ code: "undefined-result", message: saturated }]),
      ...nested.flatMap((each) => each.warnings),
    ]),
  });
}

function testFields(tested: Tested | null, wanted: EvaluateAt): SurveyLoglinearTests {
  const { tests = null, eigenvalues = [], meanDesignEffect = null, evaluateAt = wanted } = tested ?? {};
  return { tests, eigenvalues, meanDesignEffect, evaluateAt };
}

function compare(
  table: CellTable,
  wanted: EvaluateAt,
  smaller: LoglinearFit,
  larger: LoglinearFit,
): { comparison: SurveyLoglinearComparison; warnings: Warning[] } {
  const tested = testHypothesis(table, wanted, smaller, larger);
  const [model, against] = [smaller.model.label, larger.model.label];
  const { likelihoodRatio } = discrepancies(larger.fitted, smaller.fitted, 1);
  const tests = tested && {
    ...tested.tests,
    glimF: glimF(likelihoodRatio, tested.eigenvalues.length, larger.objective, larger.df),
  };
  const none = {
    code: "undefined-result",
    message: "The added terms touch only cells fitted as 0, so there is no test.",
  };
  return {
    comparison: { model, against, ...testFields(tested, wanted), tests },
    warnings: (tested?.warnings ?? [none]).map(({ code, message }) => ({
      code,
      // That one is about the design, and is said once.
      message: code === "small-sample" ? message : `Against ${quote(against)}: ${message}`,
    })),
  };
}

/** With B = (X′DX)⁻¹X′, a change in p moves the coefficients by B times it, and the fit by D X B times it. */
function estimates(
  { variables, proportions, root, n, designDf }: CellTable,
  { model, fitted }: LoglinearFit,
  confidence: number,
): Pick<SurveyLoglinearResult, "probabilities" | "standardErrors" | "coefficients" | "residuals"> {
  const count = fitted.length;
  const shares = fitted.map((value) => value / n);
  const information = model.information(shares);
  const { names } = model;
  const ofCoefficients = mapRoot(root, count, names.length, (change, into) => into.set(information.solve(change)));
  const ofFit = mapRoot(root, count, count, (change, into) => {
    into.set(information.project(change).map((value, cell) => value * shares[cell]));
  });
  const gaps = proportions.map((p, cell) => p - shares[cell]);
  const gapVariances = variancesOf(
    root.map((change, k) => change - ofFit[k]),
    count,
  );
  const adjusted = adjustedResiduals(
    gaps,
    gapVariances,
    shares.map((share) => (share > 0 ? share / n : Infinity)),
  );
  const settings = { confidence, df: designDf ?? Infinity, pValues: true };
  return {
    probabilities: byCell(toArray(shares), variables),
    standardErrors: byCell(toArray(variancesOf(ofFit, count).map(Math.sqrt)), variables),
    coefficients: waldCoefficients(
      names,
      information.coefficients(shares),
      variancesOf(ofCoefficients, names.length),
      settings,
    ).slice(1),
    residuals: { adjusted: byCell(adjusted, variables) },
  };
}

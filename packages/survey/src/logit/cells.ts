// A logit model for the rates of cells: section 2 of Roberts, Rao and Kumar (1987), whose equations are cited by number.
import { choleskySolve, logistic, multiply, quoteList, sum, toArray, type Warning } from "@x/core";
import { regressionDesign } from "@x/tables";
import { adjustedResiduals, complementWald, rootEigenvalues } from "../rao-scott/design-effects.js";
import { orthonormalise, projectOut, scaledColumns } from "../rao-scott/projection.js";
import { sparseRates } from "../rao-scott/statistics.js";
import { glimF, type RaoScott, raoScottTests } from "../rao-scott/tests.js";
import { mapRoot, variancesOf } from "../variance/root.js";
import { coefficientFields, fitWarnings, modelFields } from "./coefficients.js";
import { binomialTerms, fitLogit } from "./fit.js";
import { influenceOf } from "./influence.js";
import type { WrittenModel } from "./input.js";
import { LogitModel } from "./model.js";
import { additionOf, columnsOf, type SurveyFit } from "./nested.js";
import type { CellRates } from "./rates.js";
import type { CellLogitResult } from "./shapes.js";

/** A fit to cells. */
interface CellFit extends SurveyFit {
  readonly probabilities: Float64Array;
  /** f(1 − f), the slope of a probability in its predictor. */
  readonly slopes: Float64Array;
  /** Each cell's part of X² and G². */
  readonly terms: ReturnType<typeof binomialTerms>;
}

/** The limits that 5%, 2% and 1% of standard normal residuals pass in size. */
const OUTLYING = [
  [1.96, 0.05],
  [2.33, 0.02],
  [2.58, 0.01],
] as const;

/** Fits each model to the same cells, tests the fit of the first, and tests each within the next. */
export function analyseCells(
  cells: CellRates,
  models: readonly WrittenModel[],
  response: string,
  confidence: number,
): CellLogitResult {
  const { rates, shares, root, frame, fields } = cells;
  const count = rates.length;
  const fits = models.map((model) => fitCells(cells, model));
  const [fit] = fits;
  const comparisons = fits.slice(1).map((larger, k) => compare(cells, fits[k], larger));

  const smoothedRoot = probabilityRoot(fit, fit.root);
  const residualRoot = root.map((change, k) => change - smoothedRoot[k]);
  const scales = fit.curvatures.map(Math.sqrt);
  const basis = orthonormalise(scaledColumns(columnsOf(fit.model), scales));
  const leverages = rates.map((_, i) => Math.min(1, sum(basis.map((direction) => direction[i] ** 2))));
  const test = count > fit.model.free.length ? testFit(cells, fit, residualRoot, basis) : null;
  const meanDesignEffect = test?.meanDesignEffect ?? null;

  const gaps = rates.map((rate, i) => rate - fit.probabilities[i]);
  const adjusted = adjustedResiduals(gaps, variancesOf(residualRoot, count), binomialVariances(cells, fit));
  const signedRoots = (terms: Float64Array): (number | null)[] =>
    Array.from(terms, (term, i) =>
      meanDesignEffect === null ? null : Math.sign(gaps[i]) * Math.sqrt(term / meanDesignEffect),
    );
  const coefficients = coefficientFields(fit, confidence, fields.designDf);
  const { influence, warnings } = influenceOf(fit, cells, leverages, coefficients.coefficients, meanDesignEffect);
  return {
    method: "Survey logit model for cells",
    level: "cells",
    ...fields,
    response,
    ...modelFields(models[0], frame, fits),
    confidence,
    ...coefficients,
    shares: toArray(shares),
    proportions: toArray(rates),
    proportionStandardErrors: toArray(variancesOf(root, count).map(Math.sqrt)),
    probabilities: toArray(fit.probabilities),
    standardErrors: toArray(variancesOf(smoothedRoot, count).map(Math.sqrt)),
    tests: test?.tests ?? null,
    eigenvalues: test?.eigenvalues ?? [],
    meanDesignEffect,
    residuals: { adjusted, pearson: signedRoots(fit.terms.pearson), deviance: signedRoots(fit.terms.likelihoodRatio) },
    residualCounts: OUTLYING.map(([limit, chance]) => ({
      limit,
      observed: adjusted.filter((residual) => Math.abs(residual ?? 0) > limit).length,
      expected: chance * count,
    })),
    leverages: toArray(leverages),
    influence,
    comparisons: comparisons.map(({ comparison }) => comparison),
    warnings: fitWarnings(fits, [
      ...cells.warnings,
      ...(test?.warnings ?? [
        { code: "undefined-result", message: "The model is saturated, so it has no test of fit and no diagnostics." },
      ]),
      ...comparisons.flatMap((each) => each.warnings),
      ...(meanDesignEffect ? sparseRates(fit.probabilities, shares, fields.n, meanDesignEffect) : []),
      ...extremeRates(cells),
      ...warnings,
    ]),
  };
}

/** The covariance (2.4) treats the cells' shares as fixed. */
function fitCells({ rates, shares, root, frame, fields }: CellRates, { text, formula }: WrittenModel): CellFit {
  const model = new LogitModel(regressionDesign(frame, formula), shares);
  const fit = fitLogit(model, rates, shares);
  return {
    ...fit,
    formula: text,
    root: mapRoot(root, rates.length, model.free.length, (change, into) => {
      choleskySolve(fit.factor, model.products(change.map((value, i) => value * shares[i])), into);
    }),
    probabilities: fit.predictors.map(logistic),
    slopes: fit.curvatures.map((curvature, i) => curvature / shares[i]),
    terms: binomialTerms(rates, fit.predictors, shares, fields.n),
  };
}

/** The changes in the probabilities that changes in the working coefficients bring (2.5). */
function probabilityRoot({ model, slopes }: CellFit, changes: Float64Array): Float64Array {
  return mapRoot(changes, model.free.length, slopes.length, (change, into) => {
    model.predict(change, into);
    for (let i = 0; i < into.length; i++) into[i] *= slopes[i];
  });
}

function binomialVariances({ shares, fields }: CellRates, { slopes }: CellFit): Float64Array {
  return slopes.map((slope, i) => slope / (fields.n * shares[i]));
}

/** `basis` is orthonormal and spans Δ^½X. On that scale the residuals lie in its complement, so (2.10) needs no H. */
function testFit(
  cells: CellRates,
  fit: CellFit,
  residualRoot: Float64Array,
  basis: readonly Float64Array[],
): RaoScott & { warnings: Warning[] } {
  const { rates, shares, fields } = cells;
  const count = rates.length;
  const scales = shares.map((share, i) => (fit.slopes[i] > 0 ? Math.sqrt(share / fit.slopes[i]) : 0));
  const scaled = residualRoot.map((change, k) => change * scales[k % count]);
  const eigenvalues = rootEigenvalues(scaled, count, count - fit.model.free.length, fields.n);

  let wald: number | null = null;
  if (rates.every((rate) => rate > 0 && rate < 1)) {
    const logits = rates.map((rate, i) => Math.sqrt(fit.curvatures[i]) * Math.log(rate / (1 - rate)));
    projectOut(logits, basis);
    wald = complementWald(logits, scaled, basis);
  }
  const { pearson, likelihoodRatio } = fit.terms;
  return raoScottTests({
    pearson: sum(pearson),
    likelihoodRatio: sum(likelihoodRatio),
    wald,
    eigenvalues,
    designDf: fields.designDf,
  });
}

function compare(
  cells: CellRates,
  smaller: CellFit,
  larger: CellFit,
): { comparison: CellLogitResult["comparisons"][number]; warnings: Warning[] } {
  const { shares, fields } = cells;
  const { contrasts, root, wald, eigenvalues } = additionOf(smaller, larger, fields.n);
  const terms = binomialTerms(larger.probabilities, smaller.predictors, shares, fields.n);
  const [pearson, likelihoodRatio] = [sum(terms.pearson), sum(terms.likelihoodRatio)];
  const { warnings, tests, ...effects } = raoScottTests({
    pearson,
    likelihoodRatio,
    wald,
    eigenvalues,
    designDf: fields.designDf,
  });
  const largerDf = shares.length - larger.model.free.length;

  // (2.20): the part of each change in the coefficients that the smaller model cannot follow.
  const directions = choleskySolve(larger.factor, Float64Array.from(contrasts.flatMap((contrast) => [...contrast])));
  const variances = variancesOf(probabilityRoot(larger, multiply(root, directions, contrasts.length)), shares.length);
  const gaps = larger.probabilities.map((f, i) => f - smaller.probabilities[i]);
  const comparison = {
    model: smaller.formula,
    against: larger.formula,
    tests: { ...tests, glimF: glimF(likelihoodRatio, contrasts.length, sum(larger.terms.likelihoodRatio), largerDf) },
    ...effects,
    residuals: { adjusted: adjustedResiduals(gaps, variances, binomialVariances(cells, larger)) },
  };
  return { comparison, warnings };
}

function extremeRates({ rates, fields }: CellRates): Warning[] {
  const names = fields.cells.filter((_, i) => rates[i] === 0 || rates[i] === 1);
  const message = `The rate is 0 or 1 in ${names.length === 1 ? "the cell" : "the cells"} ${quoteList(names)}. Such a rate has an estimated variance of 0, so its adjusted residual is unreliable: use the Pearson or deviance one.`;
  return names.length > 0 ? [{ code: "unreliable", message }] : [];
}

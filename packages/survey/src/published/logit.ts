// A logit model of printed rates: section 3 of Rao and Scott (1987).
import {
  choleskyInverse,
  type Dataset,
  droppedRows,
  logistic,
  pickColumns,
  quote,
  sum,
  toArray,
  XstatError,
} from "@x/core";
import { formulaColumns, modelFrame, parseFormula, regressionDesign } from "@x/tables";
import { checkNames, refuseOptions } from "../design/options.js";
import { coefficientFields, fitWarnings } from "../logit/coefficients.js";
import { binomialTerms, fitLogit } from "../logit/fit.js";
import { LogitModel } from "../logit/model.js";
import { additionOf, type SurveyFit } from "../logit/nested.js";
import { sparseRates } from "../rao-scott/statistics.js";
import { pivotedRoot } from "../variance/root.js";
import { type Analysis, type Hypothesis, NO_MARGINS } from "./corrections.js";
import { TOTAL } from "./margins.js";
import { readAmounts, readPrecision, requirePrecision } from "./precision.js";
import type { PublishedOptions } from "./shapes.js";

/** Fits each model to the rates. */
export function analyseRates(data: Dataset, n: number, confidence: number, options: PublishedOptions): Analysis {
  const { response, weights, levels } = options;
  refuseOptions(
    options,
    ["vars", "count", "scores", "contrasts"],
    "is for a loglinear model, and does not go with `response`. Leave it out.",
  );
  if (response === undefined || weights === undefined) {
    throw new XstatError(
      "invalid-option",
      "A logit model needs both `response`, the column of rates, and `weights`, that of the cells' population sizes.",
    );
  }
  const texts = [options.model, options.against ?? []].flat() as string[];
  const formulas = texts.map((text, k) => parseFormula(text, { option: k === 0 ? "model" : "against" }));
  if (formulaColumns(formulas).includes(response)) {
    throw new XstatError(
      "invalid-option",
      `The response ${quote(response)} is also in a model. Give only the right-hand side in \`model\`.`,
    );
  }
  const precision = readPrecision(data, options);
  pickColumns(data, [response, weights, precision.column]);
  const [allRates, allSizes] = [readRates(data, response), readAmounts(data, weights, "weights", "population size")];
  const keep = allSizes.map((size, row) => Number(size > 0 && allRates[row] >= 0));
  const frame = modelFrame(data, formulas, { factors: checkNames("factors", options.factors), levels, keep });
  const summed = frame.covariates.find((covariate) => covariate.levels?.some((level) => TOTAL.test(level)));
  if (summed) {
    const reason = "it has rows of totals, which a logit model would count twice. Leave them out with `subset`.";
    throw new XstatError("invalid-data", reason, { column: summed.name });
  }

  const rows = toArray(frame.rows);
  const rates = Float64Array.from(rows, (row) => allRates[row]);
  const total = sum(rows.map((row) => allSizes[row]));
  const shares = Float64Array.from(rows, (row) => allSizes[row] / total);
  const effects = rows.flatMap((row, i) => {
    const binomial = rates[i] * (1 - rates[i]);
    if (binomial === 0) return [];
    const value = requirePrecision(precision, row);
    return precision.isError ? (n * shares[i] * value ** 2) / binomial : value;
  });
  if (effects.length === 0) {
    throw new XstatError(
      "degenerate-data",
      "No cell has a rate between 0 and 1, so none has a design effect. Check `response`.",
    );
  }
  const meanCellDesignEffect = sum(effects) / effects.length;

  const fits = formulas.map((formula, k): SurveyFit => {
    const fit = fitLogit(new LogitModel(regressionDesign(frame, formula), shares), rates, shares);
    const root = pivotedRoot(choleskyInverse(fit.factor), fit.coefficients.length);
    return { ...fit, formula: texts[k].trim(), root: root.map((value) => value * Math.sqrt(meanCellDesignEffect / n)) };
  });
  const hypothesis = (fit: SurveyFit, larger?: SurveyFit): Hypothesis => {
    const df = larger ? additionOf(fit, larger, n).contrasts.length : rates.length - fit.coefficients.length;
    const terms = binomialTerms(larger?.predictors.map(logistic) ?? rates, fit.predictors, shares, n);
    return { pearson: sum(terms.pearson), likelihoodRatio: sum(terms.likelihoodRatio), df, margins: NO_MARGINS };
  };
  const probabilities = fits[0].predictors.map(logistic);
  const gaps = [[response, allRates] as const, [weights, allSizes] as const].filter(([, values]) =>
    values.some(Number.isNaN),
  );
  const unsized = allSizes.filter((size) => size === 0).length;
  const dropped = keep.length - rows.length - unsized;
  const empty = `${unsized} ${unsized === 1 ? "cell" : "cells"} with a population size of 0 ${unsized === 1 ? "was" : "were"} left out.`;
  return {
    fields: {
      method: "Logit model for published rates",
      response,
      rows: rows.map((row) => row + 1),
      meanCellDesignEffect,
      proportions: toArray(rates),
      probabilities: toArray(probabilities),
      coefficients: coefficientFields(fits[0], confidence, null).coefficients.map(({ pValue: _, ...rough }) => rough),
      converged: fits.every(({ converged }) => converged),
      iterations: fits[0].iterations,
      warnings: fitWarnings(fits, [
        ...droppedRows(dropped, keep.length, [...gaps.map(([name]) => name), ...frame.incomplete]),
        ...(unsized > 0 ? [{ code: "dropped-rows", message: empty }] : []),
        ...frame.warnings,
        ...sparseRates(probabilities, shares, n, meanCellDesignEffect),
      ]),
    },
    cellTrace: rates.length * meanCellDesignEffect,
    ofFit: hypothesis(fits[0]),
    models: fits.map((fit) => ({ ...hypothesis(fit), label: fit.formula })),
    nested: fits.slice(1).map((larger, i) => hypothesis(fits[i], larger)),
  };
}

function readRates(data: Dataset, column: string): Float64Array {
  const rates = readAmounts(data, column, "response", "rate");
  const row = rates.findIndex((rate) => rate > 1);
  if (row < 0) return rates;
  const reason = `the rate ${rates[row]} is above 1. If the rates are percentages, divide them and their standard errors by 100.`;
  throw new XstatError("invalid-data", reason, { row: row + 1, column });
}

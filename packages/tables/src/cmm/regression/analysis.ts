// The steps that the multinomial and the Poisson form share.
import {
  checkConfidence,
  checkNumber,
  checkResampling,
  chiSquaredTest,
  notConverged,
  RESAMPLING_OPTIONS,
  type Warning,
  XstatError,
} from "@x/core";
import { parseFormula } from "../../formula/parse.js";
import type { Formula } from "../../formula/terms.js";
import type { Law } from "../families/family.js";
import { checkDispersion } from "../laws/parameters.js";
import type { ConwayMaxwellOptions, ConwayMaxwellResult } from "../shapes.js";
import { dependenceTests, likelihoodRatio } from "./dependence-tests.js";
import { coefficientsOf, lawsOf } from "./estimates.js";
import type { Fitter } from "./fitters.js";
import { type Layout, layOut, requireNested, type Sample } from "./layout.js";
import type { Fit } from "./maximise.js";
import { countFrequencies, scoreRows } from "./summary.js";

export const DISPERSION_OPTIONS = [
  "count",
  "factors",
  "levels",
  "model",
  "dispersionModel",
  "against",
  "dispersion",
  "draws",
  "confidence",
  ...RESAMPLING_OPTIONS,
] as const;

/** The checked options. `models` has `model`, and then each of `against`. */
export interface Plan {
  readonly labels: readonly string[];
  readonly models: readonly Formula[];
  readonly dispersionModel: Formula;
  readonly confidence: number;
}

/** A fit, with all that a result says of it but its name and its patterns. */
export interface Analysis {
  readonly layout: Layout;
  readonly laws: readonly Law[];
  readonly fields: Omit<ConwayMaxwellResult, "method">;
}

/** Refuses any of some options that is set. `context` completes "… does not go with". */
export function refuseOptions<O extends object>(
  options: O,
  names: readonly (keyof O & string)[],
  context: string,
): void {
  const given = names.find((name) => options[name] !== undefined && options[name] !== false);
  if (given) throw new XstatError("invalid-option", `\`${given}\` does not go with ${context}. Leave one out.`);
}

export function planOf(options: ConwayMaxwellOptions): Plan {
  const { model = "1", dispersionModel = "1", against = [], dispersion, draws } = options;
  checkResampling(options);
  if (draws !== undefined) checkNumber("draws", draws, { whole: true, atLeast: 1 });
  if (dispersion !== undefined) {
    checkDispersion(dispersion);
    refuseOptions(options, ["dispersionModel", "resamples"], "a fixed `dispersion`");
  }
  const labels = [model, against].flat();
  return {
    labels,
    models: labels.map((text, f) => parseFormula(text, { option: f === 0 ? "model" : "against" })),
    dispersionModel: parseFormula(dispersionModel, { option: "dispersionModel" }),
    confidence: checkConfidence(options.confidence),
  };
}

export function analyse(
  sample: Sample,
  plan: Plan,
  fitter: Fitter,
  options: ConwayMaxwellOptions,
): Analysis & { readonly fit: Fit; readonly nullFit: Fit } {
  const layout = layOut(sample, plan.models[0], plan.dispersionModel);
  requireNested(sample, plan.models);
  const nullFit = fitter.fitNull(layout);
  const fit = fitter.fit(layout, nullFit);
  const laws = lawsOf(fit);
  const { coefficients, warnings } = coefficientsOf(fit, sample.categories, plan.confidence);
  const tested = dependenceTests(fit, nullFit, fitter, options);
  const compared = compareModels(sample, plan, fitter, fit);
  const nullWarnings = fit === nullFit ? [] : about("The null model", notConverged(nullFit));
  const fields = {
    ...scoreRows(sample, layout, laws, fit.regression.size),
    confidence: plan.confidence,
    coefficients,
    converged: fit.converged,
    iterations: fit.iterations,
    tests: tested.tests,
    comparisons: compared.comparisons,
    frequencies: countFrequencies(sample, layout, laws, fit === nullFit ? laws : lawsOf(nullFit)),
    warnings: [...warnings, ...nullWarnings, ...tested.warnings, ...compared.warnings],
  };
  return { layout, laws, fields, fit, nullFit };
}

/** Warnings that concern a fit other than the one reported. */
export function about(subject: string, warnings: readonly Warning[]): Warning[] {
  return warnings.map(({ code, message }) => ({ code, message: `${subject}: ${message}` }));
}

function compareModels(
  sample: Sample,
  { labels, models, dispersionModel, confidence }: Plan,
  fitter: Fitter,
  first: Fit,
): Pick<ConwayMaxwellResult, "comparisons" | "warnings"> {
  const fits = [first];
  const warnings: Warning[] = [];
  const comparisons = models.slice(1).map((model, f) => {
    const layout = layOut(sample, model, dispersionModel);
    const larger = fitter.fit(layout, fitter.fitNull(layout));
    fits.push(larger);
    warnings.push(
      ...about(`The model ${labels[f + 1]}`, coefficientsOf(larger, sample.categories, confidence).warnings),
    );
    const test = chiSquaredTest(likelihoodRatio(fits[f], larger), larger.regression.size - fits[f].regression.size);
    return { model: labels[f], against: labels[f + 1], tests: { likelihoodRatio: test } };
  });
  return { comparisons: comparisons.length > 0 ? comparisons : undefined, warnings };
}

/** The positions from 1 of the rows that are used, unless those are all of them. */
export function usedRows({ frame: { rows } }: Sample, rowCount: number): number[] | undefined {
  return rows.length < rowCount ? Array.from(rows, (row) => row + 1) : undefined;
}

import { checkConfidence, checkOptionNames, sealResult, XstatError } from "@x/core";
import { checkNames, DESIGN_OPTIONS, refuseOptions } from "../design/options.js";
import { isDesign, readDesign, type SurveyData } from "../design/survey-design.js";
import { analyseCells } from "./cells.js";
import { readModels } from "./input.js";
import { givenRates, ratesFromRecords } from "./rates.js";
import type { CellLogitResult, SurveyLogitOptions, SurveyLogitResult, UnitLogitResult } from "./shapes.js";
import { analyseUnits } from "./units.js";

const OPTIONS = [
  "response",
  "event",
  "model",
  "against",
  "factors",
  "levels",
  "vars",
  "covariance",
  "sampleSize",
  "residualDf",
  "confidence",
  ...DESIGN_OPTIONS,
] as const;

/**
 * Logistic regression for a complex sample. On units it gives odds ratios with design-based errors (Binder 1983). With
 * `vars` or `covariance` it models the rates of cells, and adds the tests of fit, smoothed rates and diagnostics of
 * Roberts, Rao and Kumar (1987).
 *
 * @example
 * const sample = { ill: [1, 0, 0, 1, 1, 0], smokes: [0, 0, 0, 1, 1, 1], weight: [1, 1, 1, 2, 1, 1] };
 * const fit = fitSurveyLogit(sample, { response: "ill", model: "smokes", weights: "weight" });
 * fit.oddsRatios[0].estimate; // => 6
 */
export function fitSurveyLogit(
  data: SurveyData,
  options: SurveyLogitOptions & { vars?: undefined; covariance?: undefined },
): UnitLogitResult;
export function fitSurveyLogit(
  data: SurveyData,
  options: SurveyLogitOptions & ({ vars: string | readonly string[] } | { covariance: readonly ArrayLike<number>[] }),
): CellLogitResult;
export function fitSurveyLogit(data: SurveyData, options: SurveyLogitOptions): SurveyLogitResult;
export function fitSurveyLogit(data: SurveyData, options: SurveyLogitOptions): SurveyLogitResult {
  checkOptionNames(options, OPTIONS);
  const confidence = checkConfidence(options.confidence);
  const models = readModels(options);
  const { response, covariance, vars } = options;
  if (covariance !== undefined || vars !== undefined) {
    refuseOptions(
      options,
      ["residualDf"],
      "is for a fit to units; a fit to cells uses the design's degrees of freedom. Leave it out.",
    );
  }
  if (covariance !== undefined) {
    if (isDesign(data))
      throw new XstatError(
        "invalid-option",
        "`covariance` goes with a table of cells, not with a design. Leave it out.",
      );
    return sealResult(analyseCells(givenRates(data, models, options), models, response, confidence));
  }
  refuseOptions(
    options,
    ["sampleSize"],
    "goes with a covariance matrix, where each row is a cell. Add that, or leave it out.",
  );
  const design = readDesign(data, options);
  if (vars === undefined) return sealResult(analyseUnits(design, models, options, confidence));
  if (checkNames("vars", vars).length === 0)
    throw new XstatError("invalid-option", "`vars` must list the columns that define the cells.");
  return sealResult(analyseCells(ratesFromRecords(design, models, options), models, response, confidence));
}

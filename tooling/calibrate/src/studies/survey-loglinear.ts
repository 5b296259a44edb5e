import type { RandomStream } from "@x/core";
import { fitSurveyLoglinear } from "@x/survey";
import { rejects } from "../models/fits.js";
import { productOf } from "../models/product-table.js";
import {
  clusteredCells,
  coefficientAttempts,
  designColumns,
  familyOf,
  mainEffects,
  PSU_SIZES,
  rateFigures,
  STRATIFIED,
  tableSample,
  UNCORRECTED,
} from "../models/survey.js";
import type { Simulation } from "../study.js";

const MARGINS = [
  [0.5, 0.3, 0.2],
  [0.5, 0.5],
  [0.6, 0.4],
];
const MODELS = { vars: ["a", "b", "c"], model: "a*b + c", against: "a*b + a*c" };

export default [
  {
    name: "survey loglinear: 3 x 2 x 2, a*b + c within a*b + a*c, strata of two PSUs of 20",
    ...PSU_SIZES,
    quickRuns: 50,
    simulate(psuCount, random) {
      const sample = tableSample(psuCount, productOf(...MARGINS), [3, 2, 2], random);
      const { warnings, tests, comparisons, coefficients } = fitSurveyLoglinear(sample, { ...STRATIFIED, ...MODELS });
      return {
        warnings,
        pValues: { ...familyOf(tests), ...familyOf(comparisons[0].tests, "nested ") },
        intervals: { coefficients: coefficientAttempts(coefficients, mainEffects(...MARGINS)) },
      };
    },
    notDefault: UNCORRECTED,
    warnedBy: ["few-clusters", "sparse", "small-sample"],
  },
  {
    name: "survey loglinear: Wald tests of independence in 3 x 3, 30 clusters of 20",
    source: "An independent implementation",
    runs: 2000,
    simulate(random: RandomStream) {
      const columns = clusteredCells(30, productOf(MARGINS[0], MARGINS[0]), [3, 3], random);
      const sample = { ...columns, psu: designColumns(30, random).psu };
      const { tests } = fitSurveyLoglinear(sample, { vars: ["a", "b"], clusters: "psu" });
      return { wald: rejects(tests?.wald?.pValue), adjustedWald: rejects(tests?.adjustedWald?.pValue) };
    },
    figures: rateFigures(2000, { wald: 0.11, adjustedWald: 0.06 }, 2),
  },
] satisfies Simulation[];

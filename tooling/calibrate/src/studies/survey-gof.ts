import { surveyGoodnessOfFitTest } from "@x/survey";
import { attemptsOf, familyOf, PSU_SIZES, STRATIFIED, tableSample, UNCORRECTED } from "../models/survey.js";
import type { Simulation } from "../study.js";

const expected = [0.4, 0.3, 0.2, 0.1];

export default [
  {
    name: "survey gof: 4 levels, strata of two PSUs of 20, one level oversampled",
    ...PSU_SIZES,
    quickRuns: 100,
    simulate(psuCount, random) {
      const sample = tableSample(psuCount, expected, [4], random);
      const result = surveyGoodnessOfFitTest(sample, { ...STRATIFIED, vars: "a", expected });
      return {
        warnings: result.warnings,
        pValues: familyOf(result.tests),
        intervals: { proportions: attemptsOf(result, expected) },
      };
    },
    notDefault: UNCORRECTED,
    warnedBy: ["few-clusters", "sparse", "small-sample"],
  },
] satisfies Simulation[];

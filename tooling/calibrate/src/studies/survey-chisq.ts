import { surveyIndependenceTest, surveyTable } from "@x/survey";
import { rejects } from "../models/fits.js";
import { productOf } from "../models/product-table.js";
import {
  attemptsOf,
  clusteredCells,
  designColumns,
  familyOf,
  PSU_SIZES,
  rateFigures,
  STRATIFIED,
  tableSample,
  UNCORRECTED,
} from "../models/survey.js";
import type { Reproduction, Simulation } from "../study.js";

const MARGIN = [0.5, 0.3, 0.2];
const CELLS = productOf(MARGIN, MARGIN);
const vars = ["a", "b"];

function reproduction(margin: number[], psuCount: number, runs: number, rates: number[]): Reproduction {
  const names = ["pearson", "pearsonFirstOrder", "pearsonF", "pearsonF at the null", "pearsonWeightedSum"];
  const { length } = margin;
  return {
    name: `survey chisq: ${length} x ${length}, margins ${margin.join(", ")}, ${psuCount} clusters of 20`,
    source: "An independent implementation",
    runs,
    simulate(random) {
      const columns = clusteredCells(psuCount, productOf(margin, margin), [length, length], random);
      const table = surveyTable({ ...columns, psu: designColumns(psuCount, random).psu }, { vars, clusters: "psu" });
      const { pearson, pearsonFirstOrder, pearsonF, pearsonWeightedSum } = surveyIndependenceTest(table).tests;
      const atNull = surveyIndependenceTest(table, { evaluateAt: "null" }).tests.pearsonF;
      const tests = [pearson, pearsonFirstOrder, pearsonF, atNull, pearsonWeightedSum];
      return Object.fromEntries(names.map((name, i) => [name, rejects(tests[i]?.pValue)]));
    },
    figures: rateFigures(runs, Object.fromEntries(names.map((name, i) => [name, rates[i]]))),
  };
}

export default [
  {
    name: "survey chisq: 3 x 3, strata of two PSUs of 20, one level oversampled",
    ...PSU_SIZES,
    quickRuns: 70,
    simulate(psuCount, random) {
      const result = surveyIndependenceTest(tableSample(psuCount, CELLS, [3, 3], random), { ...STRATIFIED, vars });
      return {
        warnings: result.warnings,
        pValues: familyOf(result.tests),
        intervals: {
          proportions: attemptsOf(result, CELLS),
          withinRows: attemptsOf(result.withinRows, productOf([1, 1, 1], MARGIN)),
          withinColumns: attemptsOf(result.withinColumns, productOf(MARGIN, [1, 1, 1])),
        },
      };
    },
    notDefault: UNCORRECTED,
    warnedBy: ["few-clusters", "sparse", "small-sample"],
  },
  reproduction(MARGIN, 30, 2000, [0.328, 0.074, 0.055, 0.046, 0.062]),
  reproduction(MARGIN, 200, 1000, [0.299, 0.052, 0.048, 0.047, 0.049]),
  reproduction([0.6, 0.25, 0.1, 0.05], 30, 2000, [0.456, 0.095, 0.056, 0.016, 0.063]),
] satisfies Simulation[];

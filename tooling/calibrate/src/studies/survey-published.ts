import { drawBeta, drawBinomial } from "@x/core";
import { publishedTableTest, publishSurveyTable } from "@x/survey";
import { productOf } from "../models/product-table.js";
import {
  coefficientAttempts,
  familyOf,
  mainEffects,
  PSU_SIZES,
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
const vars = ["a", "b", "c"];
const COLUMNS = { vars, count: "proportion", designEffect: "designEffect" };
const CORRECTED = ["pearsonFirstOrder", "likelihoodRatioFirstOrder"];
const DOSES = [0, 1, 2, 3, 4, 5, 6, 7];

export default [
  {
    name: "survey published: 3 x 2 x 2 with all margins and the design's df, a*b + c within a*b + a*c, strata of two PSUs of 20",
    ...PSU_SIZES,
    runs: 1500,
    quickRuns: 40,
    simulate(psuCount, random) {
      const sample = tableSample(psuCount, productOf(...MARGINS), [3, 2, 2], random);
      const { rows, n, designDf } = publishSurveyTable(sample, { ...STRATIFIED, vars });
      const options = { ...COLUMNS, sampleSize: n, designDf: designDf ?? undefined };
      const direct = publishedTableTest(rows, { ...options, model: "a*b + c", against: "a*b + a*c" });
      const bounded = publishedTableTest(rows, { ...options, model: "(a + b + c)^2" });
      return {
        warnings: direct.warnings,
        pValues: {
          ...familyOf(direct.tests),
          ...familyOf(direct.comparisons[0].tests, "nested "),
          "pearsonFirstOrder under a bound, for all pairs": bounded.tests.pearsonFirstOrder?.pValue,
        },
        intervals: { coefficients: coefficientAttempts(direct.coefficients, mainEffects(...MARGINS)) },
      };
    },
    // A bound is meant to reject less than its level.
    bounded: ["pearsonFirstOrder under a bound, for all pairs"],
    notDefault: UNCORRECTED,
    warnedBy: ["few-clusters", "sparse", "small-sample"],
  },
  {
    name: "survey published: a trend in 8 rates with their standard errors, clusters of 5 in each cell",
    sizes: [30, 300],
    unit: "clusters",
    simulate(clusterCount, random) {
      const cells = DOSES.map((dose) => {
        const truth = 1 / (1 + Math.exp(1 - 0.2 * dose));
        const rates = Array.from(
          { length: clusterCount },
          () => drawBinomial(random, 5, drawBeta(random, 9 * truth, 9 * (1 - truth))) / 5,
        );
        const rate = rates.reduce((a, b) => a + b) / clusterCount;
        const squares = rates.reduce((total, each) => total + (each - rate) ** 2, 0);
        return { dose, odd: dose % 2, rate, size: 1, error: Math.sqrt(squares / (clusterCount - 1) / clusterCount) };
      });
      const { warnings, tests, comparisons, coefficients } = publishedTableTest(cells, {
        ...{ response: "rate", weights: "size", standardError: "error", sampleSize: 40 * clusterCount },
        ...{ model: "dose", against: "dose + odd" },
      });
      return {
        warnings,
        pValues: { ...familyOf(tests), ...familyOf(comparisons[0].tests, "nested ") },
        intervals: { coefficients: coefficientAttempts(coefficients, { "(Intercept)": -1, dose: 0.2 }) },
      };
    },
    // These are divided by an upper bound, so they are meant to reject less than their level.
    bounded: CORRECTED.flatMap((name) => [name, `nested ${name}`]),
    notDefault: UNCORRECTED,
  },
] satisfies Simulation[];

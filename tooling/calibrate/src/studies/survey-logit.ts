import { drawBeta, logistic, type RandomStream } from "@x/core";
import { type CellLogitResult, fitSurveyLogit, predictSurveyLogit, surveyLogitWaldTest } from "@x/survey";
import { rejects } from "../models/fits.js";
import {
  coefficientAttempts,
  designColumns,
  familyOf,
  rateFigures,
  STRATIFIED,
  UNCORRECTED,
  UNITS_A_PSU,
} from "../models/survey.js";
import type { Simulation } from "../study.js";

const TRUTHS = { "(Intercept)": -1, x: 0.3 };

/** Each unit copies one uniform draw of its PSU with chance 0.25, which clusters the outcomes and keeps their law. */
function unitSample(psuCount: number, random: RandomStream): Record<string, Float64Array> {
  const design = designColumns(psuCount, random);
  const [shared, place] = [0, 1].map(() => Array.from({ length: psuCount }, () => random.uniform()));
  const x = design.psu.map((psu) => 2 * place[psu] - 1 + random.normal());
  const group = design.psu.map((psu) => (random.uniform() < 0.3 ? Math.floor(3 * place[psu]) : random.integer(3)));
  const y = x.map((value, row) => {
    const draw = random.uniform() < 0.25 ? shared[Math.floor(row / UNITS_A_PSU)] : random.uniform();
    return Number(draw < logistic(-1 + 0.3 * value));
  });
  return { ...design, x, group, y };
}

/** Five units of each cluster in each of 8 cells, beta-binomial with a correlation of 0.1. */
function cellSample(clusterCount: number, random: RandomStream): Record<string, Float64Array> {
  const [psu, x, group, y] = [0, 0, 0, 0].map(() => new Float64Array(40 * clusterCount));
  for (let start = 0; start < y.length; start += 5) {
    const cell = (start / 5) % 8;
    const truth = logistic(-1 + 0.3 * (1 + (cell >> 1)));
    const rate = drawBeta(random, 9 * truth, 9 * (1 - truth));
    for (let row = start; row < start + 5; row++) {
      psu[row] = Math.floor(row / 40);
      x[row] = 1 + (cell >> 1);
      group[row] = cell % 2;
      y[row] = Number(random.uniform() < rate);
    }
  }
  return { psu, x, group, y };
}

function fitCells(sample: Record<string, Float64Array>, model: string, against?: string): CellLogitResult {
  return fitSurveyLogit(sample, { clusters: "psu", response: "y", vars: ["x", "group"], model, against });
}

export default [
  {
    name: "survey logit: units, a slope and a factor of 3 levels, strata of two PSUs of 20",
    sizes: [30, 200],
    unit: "PSUs",
    runs: 1500,
    quickRuns: 40,
    simulate(psuCount, random) {
      const sample = unitSample(psuCount, random);
      const options = { ...STRATIFIED, response: "y", factors: ["group"] };
      const nested = fitSurveyLogit(sample, { ...options, model: "x", against: "x + group" });
      const fit = fitSurveyLogit(sample, { ...options, model: "x + group" });
      const hypothesis = surveyLogitWaldTest(fit, { contrasts: [{ x: 1 }, { "group=1": 1 }], values: [0.3, 0] });
      const [prediction] = predictSurveyLogit(fit, [{ x: 1, group: 2 }]).predictions;
      return {
        warnings: [...nested.warnings, ...fit.warnings, ...hypothesis.warnings],
        pValues: {
          termTests: fit.termTests[1].pValue,
          ...familyOf(nested.comparisons[0].tests, "nested "),
          ...familyOf(hypothesis.tests, "surveyLogitWaldTest "),
        },
        intervals: {
          coefficients: coefficientAttempts(fit.coefficients, TRUTHS),
          predictions: [{ ...prediction, truth: logistic(-0.7) }],
        },
      };
    },
    notDefault: UNCORRECTED,
    warnedBy: ["few-clusters", "small-sample"],
  },
  {
    name: "survey logit: 8 cells, x within x + group, 5 units of each cluster in each cell",
    sizes: [20, 300],
    runs: 1500,
    unit: "clusters",
    simulate(clusterCount, random) {
      const { warnings, tests, comparisons, coefficients } = fitCells(
        cellSample(clusterCount, random),
        "x",
        "x + group",
      );
      return {
        warnings,
        pValues: { ...familyOf(tests), ...familyOf(comparisons[0].tests, "nested ") },
        intervals: { coefficients: coefficientAttempts(coefficients, TRUTHS) },
      };
    },
    notDefault: UNCORRECTED,
    warnedBy: ["few-clusters", "small-sample"],
  },
  {
    name: "survey logit: 8 cells, 50 clusters",
    source: "An independent implementation",
    runs: 2000,
    simulate(random: RandomStream) {
      const sample = cellSample(50, random);
      const { tests } = fitCells(sample, "x + group");
      const [{ tests: nested }] = fitCells(sample, "x", "x + group").comparisons;
      return {
        pearson: rejects(tests?.pearson?.pValue),
        pearsonFirstOrder: rejects(tests?.pearsonFirstOrder?.pValue),
        pearsonF: rejects(tests?.pearsonF?.pValue),
        "nested pearson": rejects(nested.pearson?.pValue),
        "nested pearsonF": rejects(nested.pearsonF?.pValue),
        "nested glimF": rejects(nested.glimF?.pValue),
      };
    },
    figures: rateFigures(2000, {
      ...{ pearson: 0.163, pearsonFirstOrder: 0.046, pearsonF: 0.036 },
      ...{ "nested pearson": 0.099, "nested pearsonF": 0.049, "nested glimF": 0.057 },
    }),
  },
] satisfies Simulation[];

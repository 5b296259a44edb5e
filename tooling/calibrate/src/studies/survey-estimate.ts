import { normalQuantile, normalUpper, type RandomStream } from "@x/core";
import {
  type SurveyEstimateOptions,
  type SurveyEstimateResult,
  surveyContrast,
  surveyDesign,
  surveyEstimate,
} from "@x/survey";
import { designColumns, PSU_SIZES, STRATIFIED, UNITS_A_PSU } from "../models/survey.js";
import type { Attempt, Simulation, Trial } from "../study.js";

const QUARTILES = [0.25, 0.5, 0.75];
const WARNED_BY = ["unreliable", "small-sample"];

/** `y` is standard normal, with a correlation of 0.05 within PSUs. `sex` and `age` are independent of it. */
function sample(psuCount: number, random: RandomStream): Record<string, Float64Array> {
  const design = designColumns(psuCount, random);
  const effects = Array.from({ length: psuCount }, () => Math.sqrt(0.05) * random.normal());
  const y = design.psu.map((psu) => effects[psu] + Math.sqrt(0.95) * random.normal());
  return { ...design, y, sex: y.map(() => random.integer(2)), age: y.map(() => random.integer(4)) };
}

type Case = readonly [SurveyEstimateResult, ...number[]];

/** Each result's estimates hold its truths in turn, over and over. */
function trialOf(cases: Readonly<Record<string, Case>>): Trial {
  const attempts = ([{ estimates }, ...truths]: Case): Attempt[] =>
    estimates.map(({ lower, upper }, i) => ({ lower, upper, truth: truths[i % truths.length] }));
  return {
    warnings: Object.values(cases).flatMap(([{ warnings }]) => warnings),
    intervals: Object.fromEntries(Object.entries(cases).map(([name, each]) => [name, attempts(each)])),
  };
}

/** A population of PSUs of 30 units, of which half the PSUs and 10 units of each are drawn without replacement. */
function finitePopulation(psuCount: number, random: RandomStream): { rows: Record<string, number>[]; mean: number } {
  const rows: Record<string, number>[] = [];
  let total = 0;
  for (let psu = 0; psu < 2 * psuCount; psu++) {
    const effect = 0.3 * random.normal();
    // The units that are not drawn matter only through their sum.
    const unseen = psu < psuCount ? 20 : 30;
    total += unseen * effect + Math.sqrt(unseen) * random.normal();
    for (let unit = unseen; unit < 30; unit++) {
      const y = effect + random.normal();
      rows.push({ psu, unit, y, psuCount: 2 * psuCount, unitCount: 30 });
      total += y;
    }
  }
  return { rows, mean: total / (60 * psuCount) };
}

export default [
  {
    name: "survey estimate: a normal variable, strata of two PSUs of 20",
    ...PSU_SIZES,
    runs: 1500,
    quickRuns: 40,
    simulate(psuCount, random) {
      const columns = sample(psuCount, random);
      const size = columns.y.map(() => 2 + random.uniform());
      const spend = columns.y.map((y, row) => 4 * size[row] + y);
      const design = surveyDesign({ ...columns, size, spend }, STRATIFIED);
      const estimate = (options: Partial<SurveyEstimateOptions>): SurveyEstimateResult =>
        surveyEstimate(design, { column: "y", ...options });
      const bySex = estimate({ by: "sex" });
      const contrast = surveyContrast(bySex, { contrast: [1, -1] });
      const { warnings, intervals } = trialOf({
        "means by domain": [bySex, 0],
        "a total": [estimate({ column: "spend", statistic: "total" }), 10 * UNITS_A_PSU * psuCount],
        "a ratio": [estimate({ column: "spend", statistic: "ratio", denominator: "size" }), 4],
        "a standardised mean": [estimate({ standardize: { age: [4, 3, 2, 1] } }), 0],
        quartiles: [
          estimate({ statistic: "quantile", quantiles: QUARTILES }),
          ...QUARTILES.map((p) => normalQuantile(p)),
        ],
      });
      return {
        warnings,
        pValues: { "surveyContrast t": contrast.tests.t.pValue },
        intervals: { ...intervals, surveyContrast: [{ ...contrast, truth: 0 }] },
      };
    },
    warnedBy: WARNED_BY,
  },
  {
    name: "survey estimate: proportions of 7%, 24% and 69% in 4 domains, strata of two PSUs of 20",
    ...PSU_SIZES,
    runs: 400,
    simulate(psuCount, random) {
      const columns = sample(psuCount, random);
      const grade = columns.y.map((y) => (y > 1.5 ? 0 : y > 0.5 ? 1 : 2));
      const design = surveyDesign({ ...columns, grade }, STRATIFIED);
      const shares = [normalUpper(1.5), normalUpper(0.5) - normalUpper(1.5), normalUpper(-0.5)];
      const options = { column: "grade", by: "age", factors: "grade" };
      return trialOf({
        "logit limits": [surveyEstimate(design, options), ...shares],
        "korn-graubard limits": [surveyEstimate(design, { ...options, interval: "korn-graubard" }), ...shares],
        "wald limits": [surveyEstimate(design, { ...options, interval: "wald" }), ...shares],
        "weighted counts": [
          surveyEstimate(design, { ...options, statistic: "total" }),
          ...shares.map((share) => (share * UNITS_A_PSU * psuCount) / 4),
        ],
      });
    },
    notDefault: { "korn-graubard limits": "meant to be conservative", "wald limits": "asked for by name" },
    warnedBy: WARNED_BY,
  },
  {
    name: "survey estimate: a lognormal variable in domains of a tenth, strata of two PSUs of 20",
    ...PSU_SIZES,
    simulate(psuCount, random) {
      const columns = sample(psuCount, random);
      const data = { ...columns, income: columns.y.map(Math.exp), area: columns.y.map(() => random.integer(10)) };
      const design = surveyDesign(data, STRATIFIED);
      const options = { column: "income", by: "area" };
      return trialOf({
        means: [surveyEstimate(design, options), Math.exp(0.5)],
        totals: [
          surveyEstimate(design, { ...options, statistic: "total" }),
          0.1 * UNITS_A_PSU * psuCount * Math.exp(0.5),
        ],
        medians: [surveyEstimate(design, { ...options, statistic: "quantile" }), 1],
      });
    },
    runs: 400,
    warnedBy: WARNED_BY,
  },
  {
    name: "survey estimate: a mean under other designs",
    sizes: [30, 120],
    unit: "PSUs",
    simulate(psuCount, random) {
      const columns = sample(psuCount, random);
      const data = { ...columns, y: columns.y.map((y, row) => y + 2 * columns.sex[row]) };
      const mean = (options: Partial<SurveyEstimateOptions>): Case => [
        surveyEstimate(data, { ...STRATIFIED, column: "y", ...options }),
        1,
      ];
      const finite = finitePopulation(psuCount, random);
      const stages = { column: "y", clusters: ["psu", "unit"], fpc: ["psuCount", "unitCount"] };
      return trialOf({
        "jkn replicates": mean({ replicateType: "jkn" }),
        "brr replicates": mean({ replicateType: "brr" }),
        "fay replicates": mean({ replicateType: "fay", fay: 0.5 }),
        "200 bootstrap replicates": mean({ replicateType: "bootstrap", resamples: 200, seed: random.integer(2 ** 30) }),
        "post-strata": mean({ poststratify: { sex: [0, 1], total: [1e6, 1e6] } }),
        "two stages, half of the PSUs and a third of their units": [surveyEstimate(finite.rows, stages), finite.mean],
      });
    },
  },
] satisfies Simulation[];

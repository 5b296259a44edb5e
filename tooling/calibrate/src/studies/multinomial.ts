import { logistic, multinomialSampler, normalUpper, type RandomStream } from "@x/core";
import { fitMultinomial, type MultinomialOptions, type MultinomialResult, overdispersedMultinomial } from "@x/tables";
import { against, rejects } from "../models/fits.js";
import { pValuesOf } from "../models/p-values.js";
import type { Figure, Reproduction, Simulation, Trial } from "../study.js";

type Columns = Record<string, number[]>;

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
const between = (cuts: number[]): number[] => [...cuts, 1].map((upper, c) => upper - (cuts[c - 1] ?? 0));

function fitGroups(covariates: Columns, rows: ArrayLike<number>[], options: MultinomialOptions): MultinomialResult {
  const counts = range(rows[0].length).map((c) => `y${c}`);
  const columns = Object.fromEntries(counts.map((name, c) => [name, rows.map((row) => row[c])]));
  return fitMultinomial({ ...covariates, ...columns }, { counts, ...options });
}

/** The first design of Deng and Paul: four categories, each with a covariate of its own, and one intercept for all. */
function byCategory(
  groups: number,
  size: number,
  random: RandomStream,
  correlation = 0,
  resamples?: number,
): MultinomialResult {
  const x = range(3).map(() => range(groups).map(() => 2 * random.uniform() - 1));
  const rows = range(groups).map((i) => {
    const probabilities = [1, ...x.map((column) => Math.exp(column[i]))];
    return overdispersedMultinomial({ probabilities, intraclusterCorrelation: correlation }).draw(random, size);
  });
  const varying = { one: [0, 1, 1, 1], x: [0, "x1", "x2", "x3"] };
  const seed = Math.floor(2 ** 31 * random.uniform());
  return fitGroups({ x1: x[0], x2: x[1], x3: x[2] }, rows, { model: "0", varying, resamples, seed });
}

function probit(groups: number, random: RandomStream): MultinomialResult {
  const x = range(groups).map(() => 4 * random.uniform() - 2);
  const rows = x.map((value, i) =>
    multinomialSampler(1 + (i % 3), between([-1, 0, 1].map((cut) => normalUpper(0.7 * value - cut))))(random),
  );
  return fitGroups({ x }, rows, { model: "x", link: "cumulative-probit" });
}

/** A 4 x 2 x 2 design, repeated to fill the groups. */
function mainEffects(groups: number, size: number, random: RandomStream): MultinomialResult {
  const cells = range(groups);
  const covariates = {
    a: cells.map((i) => (i >> 2) & 3),
    b: cells.map((i) => (i >> 1) & 1),
    c: cells.map((i) => i & 1),
  };
  const rows = cells.map(() => multinomialSampler(size, [1, 1, 1, 1, 1])(random));
  return fitGroups(covariates, rows, { model: "a + b + c", factors: ["a"] });
}

function trialOf({ tests, comparisons, coefficients, warnings }: MultinomialResult, truths: number[]): Trial {
  const pValues = {
    ...pValuesOf({ ...tests }),
    "correctedPearson, Edgeworth": tests.correctedPearson?.edgeworthPValue,
    "standardizedPearson, Edgeworth": tests.standardizedPearson?.edgeworthPValue,
    comparisons: comparisons?.[0].tests.likelihoodRatio.pValue,
  };
  return { warnings, pValues, intervals: { coefficients: against(coefficients, truths) } };
}

const UNCORRECTED = "Shown in contrast to its corrected form, and labelled so";
const CLASSICAL = "Shown in contrast to the tests for sparse data, with the warning `sparse`";
const uncorrected = { modifiedPearson: UNCORRECTED, score: UNCORRECTED };
const classical = { pearson: CLASSICAL, likelihoodRatio: CLASSICAL, powerDivergence: CLASSICAL };

const SOURCE = "An independent implementation";
const figure = (value: number): Figure => ({
  value,
  standardError: Math.sqrt((Math.max(value, 0.002) * (1 - value)) / 1000),
});

function sizes(setting: string, fit: (random: RandomStream) => MultinomialResult, values: number[]): Reproduction {
  const names = [
    "pearson",
    "likelihoodRatio",
    "modifiedPearson",
    "correctedPearson, Edgeworth",
    "score, two-sided",
    "correctedScore",
  ];
  return {
    name: `table multinomial: sizes, ${setting}`,
    source: SOURCE,
    runs: 1000,
    simulate(random) {
      const result = fit(random);
      const pValues: Trial["pValues"] = {
        ...trialOf(result, []).pValues,
        "score, two-sided": result.tests.score?.twoSidedPValue,
      };
      return Object.fromEntries(names.map((name) => [name, rejects(pValues[name])]));
    },
    figures: Object.fromEntries(names.map((name, k) => [name, figure(values[k])])),
  };
}

export default [
  {
    name: "table multinomial: groups of 10, a covariate for each category",
    sizes: [15, 300],
    unit: "groups",
    quickRuns: 100,
    simulate: (size, random) => trialOf(byCategory(size, 10, random), [0, 1]),
    notDefault: { ...classical, ...uncorrected },
    warnedBy: ["approximate", "small-sample"],
  },
  {
    name: "table multinomial: cumulative probit, groups of 1 to 3",
    sizes: [40, 600],
    unit: "groups",
    simulate: (size, random) => trialOf(probit(size, random), [-1, 0, 1, 0.7]),
    notDefault: { ...classical, ...uncorrected },
    warnedBy: ["approximate", "small-sample"],
  },
  {
    name: "table multinomial: groups of 14, 5 categories, 24 coefficients",
    sizes: [16, 160],
    unit: "groups",
    simulate: (size, random) => trialOf(mainEffects(size, 14, random), new Array(24).fill(0)),
    notDefault: { ...classical, ...uncorrected },
    warnedBy: ["approximate", "small-sample"],
  },
  {
    // The other tests need many groups, and in so few always carry the warning `small-sample`.
    name: "table multinomial: the tests that suit 16 large groups, with 24 coefficients",
    sizes: [14, 500],
    unit: "units a group",
    simulate(size, random) {
      const { tests, warnings } = mainEffects(16, size, random);
      const { pearson, likelihoodRatio, powerDivergence, correctedPearson } = tests;
      const pValues = pValuesOf({ pearson, likelihoodRatio, powerDivergence, correctedPearson });
      return { warnings, pValues: { ...pValues, "correctedPearson, Edgeworth": correctedPearson?.edgeworthPValue } };
    },
    warnedBy: ["sparse"],
  },
  {
    name: "table multinomial: proportional odds on records",
    sizes: [50, 400],
    simulate(size, random) {
      const [x, z] = [0, 1].map(() => range(size).map(() => random.normal()));
      const y = x.map((value) => {
        const u = random.uniform();
        return [-1, 0.5, 1.5].filter((cut) => u > logistic(cut - 0.6 * value)).length;
      });
      const options = { response: "y", model: "x", against: "x + z", link: "cumulative-logit" } as const;
      return trialOf(fitMultinomial({ x, y, z }, options), [-1, 0.5, 1.5, 0.6]);
    },
    notDefault: classical,
    warnedBy: ["approximate", "small-sample"],
  },
  {
    name: "table multinomial: 19 resamples, groups of 3",
    sizes: [12, 40],
    unit: "groups",
    runs: 1000,
    simulate(size, random) {
      const { tests, warnings } = byCategory(size, 3, random, 0, 19);
      return { warnings, pValues: pValuesOf({ ...tests }, "resampledPValue") };
    },
  },
  sizes("50 groups of 10", (random) => byCategory(50, 10, random), [0.036, 0.335, 0.052, 0.042, 0.043, 0.052]),
  sizes("cumulative probit, 100 groups", (random) => probit(100, random), [0.101, 0, 0.046, 0.027, 0.038, 0.048]),
  sizes("16 groups of 14", (random) => mainEffects(16, 14, random), [0.064, 0.2, 0.025, 0.049, 0.589, 0.025]),
  {
    name: "table multinomial: power against the Dirichlet-multinomial, 20 groups of 20",
    source: SOURCE,
    runs: 1000,
    simulate(random: RandomStream) {
      const { tests } = byCategory(20, 20, random, 0.15 ** 2);
      return { pearson: rejects(tests.pearson.pValue), modifiedPearson: rejects(tests.modifiedPearson?.pValue) };
    },
    figures: { pearson: figure(0.64), modifiedPearson: figure(0.67) },
  },
] satisfies Simulation[];

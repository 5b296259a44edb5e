import { logistic, multinomialSampler, normalDensity, type RandomStream } from "@x/core";
import { fitItemModel, type ItemModelOptions, type ItemModelResult } from "@x/tables";
import { against, rejects } from "../models/fits.js";
import { pValuesOf } from "../models/p-values.js";
import type { Figure, Simulation, Study, Trial } from "../study.js";

interface Items {
  readonly intercepts: readonly number[];
  readonly slopes: readonly number[];
}

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
const spaced = (length: number, from: number, to: number): number[] =>
  range(length).map((i) => from + ((to - from) * i) / (length - 1));

const TESTS = ["m2", "reduced", "firstAndSecondOrder", "secondOrder"] as const;

const USUAL: Items = { intercepts: spaced(8, -1, 1), slopes: spaced(8, 0.8, 2) };
const EASY: Items = { intercepts: spaced(7, 1.5, 3.5), slopes: spaced(7, 1, 2) };
const EQUAL: Items = { intercepts: spaced(5, -1, 1), slopes: spaced(5, 1.2, 1.2) };

/** The items of Dassanayake and Reiser's simulations. */
const published = (count: number): Items => ({
  intercepts: spaced(count, 0, 0),
  slopes: range(count).map((i) => [0.1, 0.1, 0.1, 2.4, 2.4, 2.4, 0.2, 0.2][i % 8]),
});

function fitSample(
  { intercepts, slopes }: Items,
  size: number,
  random: RandomStream,
  options: ItemModelOptions = {},
  skipped = 0,
): ItemModelResult {
  const traits = new Float64Array(size).map(() => random.normal());
  const answer = (i: number, trait: number): number =>
    skipped > 0 && random.uniform() < skipped
      ? Number.NaN
      : Number(random.uniform() < logistic(intercepts[i] + slopes[i] * trait));
  return fitItemModel(
    Object.fromEntries(slopes.map((_, i) => [`item${i}`, traits.map((trait) => answer(i, trait))])),
    options,
  );
}

/** The tests on the margins, but Christoffersson's, which has a warning of its own. */
function trialOf(
  { tests, pairs, coefficients, model, warnings }: ItemModelResult,
  { intercepts, slopes }: Items,
): Trial {
  const truths =
    model === "1pl" ? [...intercepts, slopes[0]] : intercepts.flatMap((intercept, i) => [intercept, slopes[i]]);
  const pValues = {
    ...Object.fromEntries([...TESTS, "m3" as const].map((name) => [name, tests?.[name]?.pValue])),
    "the last pair": pairs?.at(-1)?.pValue,
    "any pair, by Holm": pairs && Math.min(...pairs.map(({ adjustedPValue }) => adjustedPValue ?? 1)),
  };
  return { warnings, pValues, intervals: { coefficients: against(coefficients, truths) } };
}

/** The chances of all patterns, which make a large sample cheap to draw. */
function chancesOf({ intercepts, slopes }: Items): number[] {
  return range(2 ** slopes.length).map((code) => {
    const given = (x: number): number =>
      slopes.reduce(
        (chance, slope, i) => chance * logistic(((code >> i) & 1 ? 1 : -1) * (intercepts[i] + slope * x)),
        normalDensity(x),
      );
    return spaced(81, -8, 8).reduce((total, x) => total + given(x), 0);
  });
}

function fitPatterns(n: ArrayLike<number>): ItemModelResult {
  const items = range(Math.log2(n.length)).map((i) => [`item${i}`, range(n.length).map((code) => (code >> i) & 1)]);
  return fitItemModel({ ...Object.fromEntries(items), n }, { count: "n" });
}

function onMargins(setting: string, items: Items, sizes: Study["sizes"]): Study {
  const chances = chancesOf(items);
  return {
    name: `table items: tests on the margins of ${setting}`,
    sizes,
    unit: "respondents",
    runs: 1000,
    simulate: (size, random) => trialOf(fitPatterns(multinomialSampler(size, chances)(random)), items),
    warnedBy: ["small-sample"],
  };
}

const SIX = chancesOf({ intercepts: spaced(6, -1, 1), slopes: spaced(6, 0.8, 2) });
/** The first two items also agree for a reason of their own. */
const MISFIT = SIX.map((chance, code) => ((code & 1) === ((code >> 1) & 1) ? 1.6 * chance : chance));
let populationRmsea: number | undefined;

function rejections({ tests, pairs }: ItemModelResult): Record<string, boolean | number | null> {
  const beyond = pairs && pairs.filter(({ pValue }) => rejects(pValue)).length / pairs.length;
  return {
    ...Object.fromEntries(TESTS.map((name) => [name, rejects(tests?.[name]?.pValue)])),
    "pairs beyond ±1.96": beyond,
  };
}

const figures = (values: number[], standardError: number): Record<string, Figure> => ({
  ...Object.fromEntries(TESTS.map((name, k) => [name, { value: values[k], standardError }])),
  "pairs beyond ±1.96": { value: 0.05, standardError: 0, allowance: 0.005 },
});

export default [
  onMargins("8 items", USUAL, [150, 5000]),
  onMargins("7 easy items", EASY, [200, 5000]),
  {
    name: "table items: X², G² and Christoffersson's test of 6 items",
    sizes: [500, 20_000],
    unit: "respondents",
    runs: 1000,
    simulate(size, random) {
      const { tests, warnings } = fitPatterns(multinomialSampler(size, SIX)(random));
      const { pearson, likelihoodRatio, christoffersson } = tests ?? {};
      return { warnings, pValues: pValuesOf({ pearson, likelihoodRatio, christoffersson }) };
    },
    warnedBy: ["sparse", "approximate"],
  },
  {
    name: "table items: 5 items with one slope, 5% of answers missing",
    sizes: [100, 1500],
    unit: "respondents",
    runs: 1000,
    quickRuns: 60,
    simulate: (size, random) => trialOf(fitSample(EQUAL, size, random, { model: "1pl", order: 3 }, 0.05), EQUAL),
    warnedBy: ["small-sample"],
  },
  {
    name: "table items: 6 items, of which two agree too often",
    sizes: [300, 5000],
    unit: "respondents",
    runs: 1000,
    simulate(size, random) {
      populationRmsea ??= fitPatterns(MISFIT.map((chance) => 1e10 * chance)).fit?.rmsea ?? Number.NaN;
      const { fit, warnings } = fitPatterns(multinomialSampler(size, MISFIT)(random));
      return {
        warnings,
        intervals: { rmsea: fit ? [{ lower: fit.rmseaLower, upper: fit.rmseaUpper, truth: populationRmsea }] : [] },
      };
    },
  },
  {
    name: "table items: sizes with 8 items and 500 respondents",
    source: "An independent implementation",
    runs: 500,
    simulate: (random: RandomStream) => rejections(fitSample(USUAL, 500, random)),
    figures: figures([0.053, 0.053, 0.058, 0.06], 0.011),
  },
  {
    name: "table items: sizes with 25 items and 500 respondents",
    source: "Dassanayake and Reiser, table 2, for `reduced`; an independent implementation for the others",
    runs: 500,
    simulate: (random: RandomStream) => rejections(fitSample(published(25), 500, random)),
    figures: { ...figures([0.08, 0.08, 0.075, 0.075], 0.018), reduced: { value: 0.066, standardError: 0.011 } },
  },
  {
    name: "table items: size of the bootstrap with 8 items and 500 respondents, 19 resamples",
    source: "Dassanayake and Reiser, table 3",
    runs: 200,
    simulate(random: RandomStream) {
      const options = { resamples: 19, seed: Math.floor(2 ** 31 * random.uniform()) };
      return { pearson: rejects(fitSample(published(8), 500, random, options).tests?.pearson.resampledPValue) };
    },
    figures: { pearson: { value: 0.046, standardError: 0.007 } },
  },
] satisfies Simulation[];

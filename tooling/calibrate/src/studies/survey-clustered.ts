import { chiSquaredUpper, type RandomStream } from "@x/core";
import { type ClusteredResult, type CorrelationEstimator, fitClusteredLoglinear } from "@x/survey";
import { type OverdispersedFamily, overdispersedMultinomial } from "@x/tables";
import { rejects } from "../models/fits.js";
import { productOf } from "../models/product-table.js";
import { attemptsOf, coefficientAttempts, familyOf, mainEffects, rateFigures } from "../models/survey.js";
import type { Figure, Reproduction, Simulation, Study } from "../study.js";

/** A margin from two effects that, with a third, add to zero. */
function marginOf(first: number, second: number): number[] {
  const odds = [first, second, -first - second].map(Math.exp);
  return odds.map((each) => each / (odds[0] + odds[1] + odds[2]));
}

/** The table and the cluster sizes of section 4.5 of Alonso Revenga (2017). */
const MARGINS = [marginOf(0.1, 0.2), marginOf(0.4, 0.3)];
const CELLS = productOf(...MARGINS);
const SIZES = [...new Array(18).fill(5), 3, 3, ...new Array(5).fill(7)];
const SQUARE = { vars: ["a", "b"], levels: { a: [0, 1, 2], b: [0, 1, 2] }, model: "a + b" };

function draw(
  family: OverdispersedFamily,
  intraclusterCorrelation: number,
  sizes: readonly number[],
  random: RandomStream,
): Float64Array[] {
  const law = overdispersedMultinomial({ family, probabilities: CELLS, intraclusterCorrelation });
  return sizes.map((size) => law.draw(random, size, new Float64Array(CELLS.length)));
}

function study(
  setting: string,
  family: OverdispersedFamily,
  correlation: number,
  sizeOf: (cluster: number) => number,
  sizes: Study["sizes"],
): Study {
  return {
    name: `survey clustered: 3 x 3, ${family} with r = ${correlation}, ${setting}`,
    sizes,
    unit: "clusters",
    simulate(count, random) {
      const each = Array.from({ length: count }, (_, cluster) => sizeOf(cluster));
      const result = fitClusteredLoglinear(draw(family, correlation, each, random), {
        ...SQUARE,
        against: "a + b + same(a,b)",
      });
      const { kappa, weightedKappa } = result.agreement ?? {};
      return {
        warnings: result.warnings,
        pValues: { ...familyOf(result.tests), ...familyOf(result.comparisons?.[0].tests, "nested ") },
        intervals: {
          probabilities: attemptsOf(result, CELLS),
          coefficients: coefficientAttempts(result.coefficients, mainEffects(...MARGINS)),
          kappa: kappa && [{ ...kappa, truth: 0 }],
          weightedKappa: weightedKappa ? [{ ...weightedKappa, truth: 0 }] : [],
        },
      };
    },
    warnedBy: ["few-clusters", "sparse"],
  };
}

/** Whether the test of fit rejects with another estimator's clipped design effect, or with none. */
function rejectsWith(result: ClusteredResult, estimator?: CorrelationEstimator): boolean {
  const { tests, designEffect, estimators, weightedClusterSize } = result;
  const raw = estimator ? (estimators[estimator].designEffect ?? 1) : 1;
  const statistic = Number(tests.powerDivergence.statistic) * designEffect;
  return chiSquaredUpper(statistic / Math.min(weightedClusterSize, Math.max(1, raw)), tests.pearson.df ?? 0) <= 0.05;
}

/** `printed` holds each estimator's mean and its test's size, from 4,000 runs. */
function reproduction(
  family: OverdispersedFamily,
  correlation: number,
  sizes: readonly number[],
  printed: Partial<Record<CorrelationEstimator, readonly [number, number]>>,
  uncorrected?: number,
): Reproduction {
  const entries = Object.entries(printed) as [CorrelationEstimator, readonly [number, number]][];
  // The errors of the means were not given. No estimator here has a standard deviation above 0.11.
  const means = entries.map(([name, [value]]): [string, Figure] => [
    `mean of ${name}`,
    { value, standardError: 0.11 / Math.sqrt(4000), allowance: 0.0005 },
  ]);
  return {
    name: `survey clustered: ${family} with r = ${correlation}, ${sizes.length} clusters`,
    source: "An independent implementation",
    runs: 2000,
    simulate(random) {
      const result = fitClusteredLoglinear(draw(family, correlation, sizes, random), SQUARE);
      const terms = entries.flatMap(([name]) => [
        [`mean of ${name}`, result.estimators[name].intraclusterCorrelation],
        [`size with ${name}`, rejectsWith(result, name)],
      ]);
      return { ...Object.fromEntries(terms), "size uncorrected": rejectsWith(result) };
    },
    figures: {
      ...Object.fromEntries(means),
      ...rateFigures(4000, Object.fromEntries(entries.map(([name, [, size]]) => [`size with ${name}`, size]))),
      ...(uncorrected !== undefined && rateFigures(4000, { "size uncorrected": uncorrected }, 2)),
    },
  };
}

const THESIS_SETTINGS = [
  ["dirichlet-multinomial", 0.15, [0.106, 0.076, 0.138, 0.058, 0.146, 0.051, 0.147, 0.05, 0.15, 0.045], 0.21],
  ["dirichlet-multinomial", 0.75, [0.479, 0.158, 0.651, 0.095, 0.736, 0.048, 0.743, 0.046, 0.749, 0.044], 0.74],
  ["random-clumped", 0.45, [0.295, 0.12, 0.391, 0.071, 0.431, 0.04, 0.435, 0.04, 0.45, 0.037], 0.54],
  ["n-inflated", 0.45, [0.269, 0.124, 0.362, 0.076, 0.415, 0.04, 0.418, 0.039, 0.451, 0.032], 0.52],
] as const;
const COMPARED = ["brier", "improved", "semiparametric", "pooled", "weirHill"];

export default [
  {
    ...study("sizes 3, 5 and 7", "dirichlet-multinomial", 0.15, (cluster) => SIZES[cluster % 25], [25, 250]),
    quickRuns: 100,
  },
  study("sizes 2 to 31", "random-clumped", 0.45, (cluster) => 2 + ((7 * cluster) % 30), [15, 300]),
  {
    name: "survey clustered: the bootstrap with 19 resamples, 3 x 3, dirichlet-multinomial with r = 0.15, size 5",
    sizes: [10, 40],
    unit: "clusters",
    runs: 1000,
    simulate(count, random) {
      const clusters = draw("dirichlet-multinomial", 0.15, new Array(count).fill(5), random);
      const seed = random.integer(2 ** 30);
      const { warnings, tests } = fitClusteredLoglinear(clusters, { ...SQUARE, resamples: 19, seed });
      return { warnings, pValues: { "resampled powerDivergence": tests.powerDivergence.resampledPValue } };
    },
  },
  ...THESIS_SETTINGS.map(([family, correlation, figures, uncorrected]) => {
    const printed = COMPARED.map((name, i) => [name, figures.slice(2 * i, 2 * i + 2)]);
    return reproduction(family, correlation, SIZES, Object.fromEntries(printed), uncorrected);
  }),
  reproduction(
    "random-clumped",
    0.2,
    Array.from({ length: 30 }, (_, cluster) => 2 + cluster),
    { pooled: [0.191, 0.041], large: [0.278, 0.011] },
  ),
  {
    name: "survey clustered: power against a diagonal of 0.05, 100 clusters of 5, r = 0.15",
    source: "An independent implementation",
    runs: 2000,
    simulate(random: RandomStream) {
      const probabilities = CELLS.map((p, cell) => (p + (cell % 4 === 0 ? 0.05 : 0)) / 1.15);
      const law = overdispersedMultinomial({ probabilities, intraclusterCorrelation: 0.15 });
      const clusters = Array.from({ length: 100 }, () => law.draw(random, 5, new Float64Array(CELLS.length)));
      return { power: rejects(fitClusteredLoglinear(clusters, SQUARE).tests.powerDivergence?.pValue) };
    },
    figures: rateFigures(2000, { power: 0.86 }, 2),
  },
] satisfies Simulation[];

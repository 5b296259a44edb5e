import { multinomialSampler, type RandomStream } from "@x/core";
import { type OrderOptions, type OrderResult, orderTest } from "@x/divergence";
import { pValuesOf } from "../models/p-values.js";
import type { Reproduction, Simulation, Study } from "../study.js";

const GRADES = [0.15, 0.2, 0.3, 0.25, 0.1];
const DIRECTIONAL = ["likelihoodRatio", "pearson", "powerDivergence", "divergenceDifference", "wilcoxon"];

function draw(random: RandomStream, sizes: number[], rows: number[][], options?: OrderOptions): OrderResult {
  return orderTest(
    rows.map((row, i) => multinomialSampler(sizes[i], row)(random)),
    options,
  );
}

const alike =
  (grades: number[], share: number): Study["simulate"] =>
  (n, random) => {
    const { tests, shares, warnings } = draw(random, [n - share * n, share * n], [grades, grades]);
    const intervals = shares.flatMap((interval) => (interval ? [{ ...interval, truth: share }] : []));
    return { warnings, pValues: pValuesOf(tests), intervals: { shares: intervals } };
  };

/** Rejection rates at 5%. `hellinger` is the power divergence at λ = −1/2. */
function printed(
  setting: string,
  sizes: number[],
  rows: number[][],
  standardError: number,
  rates: Record<string, number>,
): Reproduction {
  return {
    name: `divergence order: ${setting}`,
    source: "Martín, Mata and Pardo (2014), section 6",
    runs: 10_000,
    simulate(random) {
      const { tests } = draw(random, sizes, rows, "hellinger" in rates ? { lambda: -0.5 } : {});
      const pValues = Object.entries(pValuesOf({ ...tests, hellinger: tests.powerDivergence }));
      return Object.fromEntries(pValues.map(([name, pValue]) => [name, (pValue ?? 1) <= 0.05]));
    },
    figures: Object.fromEntries(Object.entries(rates).map(([name, value]) => [name, { value, standardError }])),
  };
}

const [EVEN, LOWER, HIGHER] = [
  [1, 1, 1],
  [0.35, 0.65],
  [0.45, 0.55],
];

export default [
  {
    name: "divergence order: five grades, equal groups",
    sizes: [40, 600],
    quickRuns: 200,
    simulate: alike(GRADES, 1 / 2),
    warnedBy: ["sparse"],
  },
  {
    name: "divergence order: three grades, groups as 5 to 1",
    sizes: [24, 600],
    simulate: alike(EVEN, 1 / 6),
    warnedBy: ["sparse"],
  },
  {
    name: "divergence order: three grades, exact and with 39 resamples",
    sizes: [24, 120],
    simulate(n, random) {
      const options = { exact: true, resamples: 39, seed: random.integer(1e9) };
      const { tests, warnings } = draw(random, [(2 * n) / 3, n / 3], [EVEN, EVEN], options);
      return { warnings, pValues: { ...pValuesOf(tests, "exactPValue"), ...pValuesOf(tests, "resampledPValue") } };
    },
    discrete: DIRECTIONAL.flatMap((name) => [`${name}.exactPValue`, `${name}.resampledPValue`]),
  },
  printed("size with two grades, groups of 40 and 20", [40, 20], [LOWER, LOWER], 0.0007, {
    likelihoodRatio: 0.0559,
    hellinger: 0.0567,
    wilcoxon: 0.0495,
  }),
  printed("power with two grades, 0.45 against 0.35", [40, 20], [HIGHER, LOWER], 0.0013, {
    likelihoodRatio: 0.2025,
    hellinger: 0.2027,
  }),
  printed("size with three grades, groups of 20", [20, 20], [EVEN, EVEN], 0.0015, {
    likelihoodRatio: 0.0577,
    divergenceDifference: 0.0538,
    powerDivergence: 0.0552,
    pearson: 0.0543,
    wilcoxon: 0.0495,
  }),
  printed("size with three grades, groups of 20 and 4", [20, 4], [EVEN, EVEN], 0.0015, {
    likelihoodRatio: 0.0745,
    pearson: 0.043,
    wilcoxon: 0.0509,
  }),
] satisfies Simulation[];

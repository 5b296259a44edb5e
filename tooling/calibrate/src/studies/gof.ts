import { multinomialSampler } from "@x/core";
import { type GoodnessOfFitOptions, goodnessOfFitTest } from "@x/divergence";
import { pValuesOf } from "../models/p-values.js";
import type { Simulation, Study } from "../study.js";

/** Benford's law of first digits. */
const DIGITS = Array.from({ length: 9 }, (_, k) => Math.log10(1 + 1 / (k + 1)));

const under =
  (expected: number[], options: GoodnessOfFitOptions = {}): Study["simulate"] =>
  (n, random) => {
    const { tests, warnings } = goodnessOfFitTest(multinomialSampler(n, expected)(random), { expected, ...options });
    return { warnings, pValues: pValuesOf(tests) };
  };

export default [
  {
    name: "divergence gof: first digits",
    sizes: [30, 1000],
    quickRuns: 1000,
    simulate: under(DIGITS),
    warnedBy: ["sparse"],
  },
  {
    name: "divergence gof: 200 equal cells",
    sizes: [1200, 20_000],
    simulate: under(new Array(200).fill(1 / 200)),
    warnedBy: ["sparse"],
  },
  {
    name: "divergence gof: Hardy-Weinberg proportions with a fitted gene frequency of 0.3",
    sizes: [40, 1000],
    simulate(n, random) {
      const counts = multinomialSampler(n, [0.09, 0.42, 0.49])(random);
      const p = (2 * counts[0] + counts[1]) / (2 * n);
      const expected = [p * p, 2 * p * (1 - p), (1 - p) ** 2];
      const { tests, warnings } = goodnessOfFitTest(counts, { expected, parameterCount: 1 });
      return { warnings, pValues: pValuesOf(tests) };
    },
    warnedBy: ["sparse"],
  },
  {
    name: "divergence gof: 9:3:3:1, exact and with 39 resamples",
    sizes: [16, 100],
    simulate(n, random) {
      const expected = [9, 3, 3, 1];
      const options = { expected, exact: true, resamples: 39, seed: random.integer(1e9) };
      const { tests, warnings } = goodnessOfFitTest(multinomialSampler(n, expected)(random), options);
      const { multinomial, ...usual } = tests;
      return {
        warnings,
        pValues: {
          ...pValuesOf(usual, "exactPValue"),
          ...pValuesOf({ multinomial }),
          ...pValuesOf(usual, "resampledPValue"),
        },
      };
    },
    discrete: [
      "multinomial",
      ...["pearson", "likelihoodRatio", "powerDivergence"].flatMap((name) => [
        `${name}.exactPValue`,
        `${name}.resampledPValue`,
      ]),
    ],
  },
] satisfies Simulation[];

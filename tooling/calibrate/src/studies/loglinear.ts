import { type CountTable, drawPoisson, multinomialSampler, type RandomStream, toArray } from "@x/core";
import { fitLoglinear, type LoglinearOptions, type LoglinearResult } from "@x/tables";
import { pValuesOf } from "../models/p-values.js";
import { productOf } from "../models/product-table.js";
import type { Reproduction, Simulation, Study, Trial } from "../study.js";

function tableOf(sizes: readonly number[], counts: number[]): CountTable {
  const levels = (length: number): string[] => Array.from({ length }, (_, k) => String(k + 1));
  return { variables: sizes.map((length, v) => ({ name: "xyz"[v], levels: levels(length) })), counts };
}

function draw(size: number, sizes: readonly number[], cells: readonly number[], random: RandomStream): CountTable {
  return tableOf(sizes, toArray(multinomialSampler(size, cells)(random)));
}

/** The intercept is left out: it has no true value once the total is fixed. */
function trialOf(fit: LoglinearResult, truths: Readonly<Record<string, number>>): Trial {
  const nested = Object.entries(pValuesOf(fit.comparisons?.[0].tests ?? {}));
  const attempts = fit.coefficients?.slice(1).map((each) => ({ ...each, truth: truths[each.term] ?? 0 }));
  return {
    warnings: fit.warnings,
    pValues: {
      ...pValuesOf(fit.tests),
      ...Object.fromEntries(nested.map(([name, pValue]) => [`comparisons.${name}`, pValue])),
      termTests: fit.termTests?.find(({ term }) => term === "x:z")?.pValue,
    },
    intervals: { coefficients: attempts },
  };
}

/** Of 2 × 3 × 2, where x and y are associated and z stands apart. */
const JOINT = productOf([3, 3, 3, 2, 3, 4], [3, 2]);
const EFFECTS = { "x=2": Math.log(2 / 3), "z=2": Math.log(2 / 3), "x=2:y=2": Math.log(1.5), "x=2:y=3": Math.log(2) };

function joint(setting: string, options: LoglinearOptions): Study {
  return {
    name: `table loglinear: 2 x 3 x 2, ${setting}`,
    sizes: [100, 2000],
    simulate: (size, random) => trialOf(fitLoglinear(draw(size, [2, 3, 2], JOINT, random), options), EFFECTS),
    warnedBy: ["sparse", "boundary"],
  };
}

/** The 2 × 2 × 2 table of Alin and Kurt (2007, section 4), with a sum-coded interaction of x and y. */
function rejects(interaction: number, random: RandomStream): (estimator: LoglinearOptions) => boolean {
  const main = [5 / 6, 6 / 5];
  const cells = productOf(main, main, main).map((cell, k) => cell * interaction ** (k < 2 || k > 5 ? 1 : -1));
  const table = draw(15, [2, 2, 2], cells, random);
  return (estimator) => {
    const { comparisons } = fitLoglinear(table, { against: "x*y + z", ...estimator });
    return Number(comparisons?.[0].tests.difference.statistic) > 3.8415;
  };
}

const ENUMERATED = "an independent enumeration of the setting of Alin and Kurt (2007), section 4";

function sizes(kind: string, runs: number, figures: readonly [number, number | undefined, number][]): Reproduction {
  const names = figures.map(
    ([index, penalty]) => `index ${Number(index.toFixed(2))}${penalty ? `, penalty ${penalty}` : ""}`,
  );
  return {
    name: `table loglinear: size of the difference test at n = 15, ${kind}`,
    source: ENUMERATED,
    runs,
    simulate(random) {
      const test = rejects(1, random);
      return Object.fromEntries(
        figures.map(([estimatorLambda, penalty], k) => [names[k], test({ estimatorLambda, penalty })]),
      );
    },
    figures: Object.fromEntries(figures.map(([, , value], k) => [names[k], { value, standardError: 0 }])),
  };
}

const EXPOSURE = [3, 5, 4, 2, 6, 3, 4, 4, 5];

export default [
  { ...joint("x*y + z within all pairs", { model: "x*y + z", against: ".^2" }), quickRuns: 400 },
  joint("all pairs, with term tests", { model: ".^2", termTests: true }),
  {
    name: "table loglinear: rates in 3 x 3, linear by linear",
    sizes: [100, 2000],
    unit: "events, about",
    simulate(size, random) {
      const rate = (cell: number): number => Math.exp(0.1 * (1 + Math.floor(cell / 3)) * (1 + (cell % 3)));
      const counts = EXPOSURE.map((exposure, cell) => drawPoisson(random, (size / 56) * exposure * rate(cell)));
      const fit = fitLoglinear(tableOf([3, 3], counts), { model: "x + y + score(x):score(y)", exposure: EXPOSURE });
      return trialOf(fit, { "score(x):score(y)": 0.1 });
    },
    warnedBy: ["sparse", "boundary"],
  },
  {
    name: "table loglinear: 2 x 3 x 2, x*y + z, from 19 resamples",
    sizes: [40, 2000],
    simulate(size, random) {
      const options = { model: "x*y + z", resamples: 19, seed: random.integer(2 ** 31) };
      const { tests, warnings } = fitLoglinear(draw(size, [2, 3, 2], JOINT, random), options);
      return { warnings, pValues: pValuesOf(tests, "resampledPValue") };
    },
    warnedBy: ["sparse"],
  },
  sizes("indices from 0", 2000, [
    [0, undefined, 0.0819],
    [1, undefined, 0.0524],
    [2 / 3, undefined, 0.0549],
    [1, 1, 0.0965],
    [0, 0.5, 0.0356],
  ]),
  // Each of these fits has 50 starts.
  sizes("negative indices", 1200, [
    [-0.5, undefined, 0.1381],
    [-0.9, undefined, 0.4244],
    [-0.5, 1, 0.0661],
    [-0.9, 1, 0.0602],
    [-0.5, 0.5, 0.0292],
    [-0.9, 0.5, 0.0257],
  ]),
  {
    name: "table loglinear: power less size at n = 15, interaction log(3/4)",
    source: ENUMERATED,
    runs: 2000,
    simulate: (random: RandomStream) => ({
      "index 0": Number(rejects(3 / 4, random)({})) - Number(rejects(1, random)({})),
    }),
    figures: { "index 0": { value: 0.148, standardError: 0, allowance: 0.0005 } },
  },
] satisfies Simulation[];

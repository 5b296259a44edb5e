import { drawDirichlet, mean, multinomialSampler, type RandomStream, sum } from "@x/core";
import { fitSmallArea, type SmallAreaOptions, type SmallAreaResult } from "@x/tables";
import type { Attempt, Reproduction, Simulation } from "../study.js";

// The setting of Woo, Nandram and Kim's section 4.2: the hyperparameters of their ignorable fit to NHANES III, and each
// state's units by pattern of missing answers, from their table 2. Bit v of a pattern is set if variable v is missing.
const FIRST = [0.2512, 0.7488];
const REST = [0.3269, 0.2498, 0.1864, 0.2369];
const CONCENTRATION = 39.0423;
const PATTERN_SIZES = [
  [169, 16, 243, 31, 22, 3, 66, 9],
  [36, 8, 74, 14, 5, 1, 17, 8],
  [20, 4, 44, 7, 2, 0, 7, 2],
  [12, 2, 16, 8, 2, 0, 4, 4],
  [33, 4, 29, 2, 5, 2, 5, 0],
  [14, 2, 24, 6, 3, 1, 8, 1],
  [55, 10, 156, 38, 6, 1, 51, 9],
  [26, 2, 39, 6, 2, 0, 8, 0],
  [30, 2, 59, 5, 7, 2, 22, 4],
  [33, 7, 129, 11, 13, 7, 34, 8],
];
/** A sample is a twentieth of its population. */
const MULTIPLE = 20;

interface Survey {
  readonly columns: Record<"area" | "a" | "b" | "c" | "count", number[]>;
  /** Each area's population proportions, end to end. */
  readonly truths: readonly number[];
}

/** Each pattern of each area has its own table, or under the ignorable model all those of an area share one. */
function drawSurvey(random: RandomStream, areaCount: number, isIgnorable: boolean): Survey {
  const around = (centre: readonly number[]): number[] => [
    ...drawDirichlet(
      random,
      centre.map((share) => share * CONCENTRATION),
    ),
  ];
  const drawTable = (): number[] => around(FIRST).flatMap((r) => around(REST).map((q) => r * q));
  const columns: Survey["columns"] = { area: [], a: [], b: [], c: [], count: [] };
  const truths = Array.from({ length: areaCount }, (_, area) => {
    const sizes = PATTERN_SIZES[area % PATTERN_SIZES.length];
    const shared = drawTable();
    const joint = sizes.flatMap((size) => (isIgnorable ? shared : drawTable()).map((p) => p * size));
    const n = sum(sizes);
    const [sample, others] = [n, (MULTIPLE - 1) * n].map((size) => multinomialSampler(size, joint)(random));
    const proportions = shared.map(() => 0);
    sample.forEach((count, i) => {
      proportions[i % 8] += (count + others[i]) / (MULTIPLE * n);
      columns.area.push(area);
      columns.count.push(count);
      for (const [v, name] of (["a", "b", "c"] as const).entries()) {
        columns[name].push((i >> (3 + v)) & 1 ? Number.NaN : (i >> (2 - v)) & 1);
      }
    });
    return proportions;
  });
  return { columns, truths: truths.flat() };
}

/** One short chain in place of four long ones: its intervals are the same but for more noise at their ends. */
function analyse(
  random: RandomStream,
  { columns, truths }: Survey,
  options: SmallAreaOptions,
): { fit: SmallAreaResult; attempts: Attempt[] } {
  const fit = fitSmallArea(columns, {
    by: "area",
    count: "count",
    samplingFraction: 1 / MULTIPLE,
    chains: 1,
    chainLength: 500,
    seed: random.integer(2 ** 31),
    ...options,
  });
  const [lower, upper] = (["lower", "upper"] as const).map((end) => fit.groups.flatMap((group) => group[end].flat()));
  return { fit, attempts: truths.map((truth, i) => ({ lower: lower[i], upper: upper[i], truth })) };
}

function coverageAndWidth(options: SmallAreaOptions): Reproduction["simulate"] {
  return (random) => {
    const { attempts } = analyse(random, drawSurvey(random, 10, false), options);
    return {
      Coverage: mean(
        attempts.map(({ lower, upper, truth }) => Number(Number(lower) <= truth && truth <= Number(upper))),
      ),
      "Mean width": mean(attempts.map(({ lower, upper }) => Number(upper) - Number(lower))),
    };
  };
}

const TABLE_6 = { source: "Woo, Nandram and Kim, table 6", runs: 60 };
const SPLIT =
  "the paper does not say how it split a sample among the patterns of missing answers. Here the split is that of its data; an even one gives a width near 0.077, and a uniformly random one near 0.091";

export default [
  {
    name: "table small-area: nonignorable, 2 x 2 x 2, one chain of 500",
    unit: "areas",
    sizes: [5, 30],
    runs: 40,
    simulate(areas: number, random: RandomStream) {
      const { fit, attempts } = analyse(random, drawSurvey(random, areas, false), {});
      return { warnings: fit.warnings, intervals: { groups: attempts } };
    },
  },
  {
    name: "table small-area: ignorable, 2 x 2 x 2, one chain of 500",
    unit: "areas",
    sizes: [5, 15],
    runs: 200,
    simulate(areas: number, random: RandomStream) {
      const { fit, attempts } = analyse(random, drawSurvey(random, areas, true), { mechanism: "ignorable" });
      const concentration = fit.concentration ? [{ ...fit.concentration, truth: CONCENTRATION }] : [];
      return { warnings: fit.warnings, intervals: { groups: attempts, concentration } };
    },
  },
  {
    name: "table small-area: Nig4 fitted to 10 areas from Nig4",
    ...TABLE_6,
    quickRuns: 6,
    simulate: coverageAndWidth({ bound: [0.0203, 0.2217] }),
    figures: {
      Coverage: { value: 0.9475, standardError: 0.003 },
      "Mean width": { value: 0.0829, standardError: 0.0004 },
    },
  },
  {
    name: "table small-area: Ig fitted to 10 areas from Nig4",
    ...TABLE_6,
    simulate: coverageAndWidth({ mechanism: "ignorable", independentFirst: true }),
    figures: {
      Coverage: { value: 0.8985, standardError: 0.0045, differs: "it rests on the same unstated split as the width" },
      "Mean width": { value: 0.096, standardError: 0.0003, differs: SPLIT },
    },
  },
] satisfies Simulation[];

import { drawBinomial, multinomialSampler, type RandomStream, type TableData, toArray } from "@x/core";
import { type PartitionOptions, type PartitionResult, partitionTable } from "@x/tables";
import { pValuesOf } from "../models/p-values.js";
import { drawRows, productOf } from "../models/product-table.js";
import type { Reproduction, Simulation, Study } from "../study.js";

type Draw = (size: number, random: RandomStream) => TableData;

const partsOf = (
  { parts }: PartitionResult,
  kind: "pValue" | "resampledPValue",
): Record<string, number | null | undefined> =>
  Object.fromEntries(parts.map((part) => [`part ${part.name}`, part[kind]]));

function study(setting: string, sizes: Study["sizes"], draw: Draw, options: PartitionOptions): Study {
  return {
    name: `table partition: ${setting}`,
    sizes,
    simulate(size, random) {
      const result = partitionTable(draw(size, random), options);
      return { warnings: result.warnings, pValues: { ...pValuesOf(result.tests), ...partsOf(result, "pValue") } };
    },
    warnedBy: ["sparse", "small-sample"],
  };
}

const threeByFour: Draw = (size, random) => drawRows(size, productOf([4, 3, 3], [2, 3, 3, 2]), 4, random);

const threeWay: Draw = (size, random) => ({
  variables: [2, 2, 3].map((length, v) => ({ name: "abc"[v], levels: ["1", "2", "3"].slice(0, length) })),
  counts: toArray(multinomialSampler(size, productOf([1, 1], [3, 2], [3, 4, 3]))(random)),
});

function binomials(size: number, rates: readonly number[], random: RandomStream): number[][] {
  const successes = rates.map((rate) => drawBinomial(random, size, rate));
  return [successes, successes.map((count) => size - count)];
}

const TREATMENTS = [..."abcd"];

const ratings: Draw = (size, random) =>
  Object.fromEntries(TREATMENTS.map((name) => [name, Array.from({ length: size }, () => random.integer(5))]));

const normalGroups: Draw = (size, random) =>
  [1, 2, 1, 1].map((share) => Array.from({ length: (share * size) / 5 }, () => random.normal()));

/** The settings are those of Colas (2014), tables 5.2 to 5.6. */
function rejections(size: number, rates: readonly number[], expected: readonly number[]): Reproduction {
  const names = ["pearson", "satterthwaite, taguchi", "satterthwaite, nair", "spearman, one-sided"];
  // At 10 a group the source gives two decimals.
  const allowance = size === 10 ? 0.005 : 0;
  return {
    name: `table partition: rejections in five groups of ${size}, rates ${rates.join(", ")}`,
    source: `an independent implementation${size === 10 ? "; Colas (2014) prints lower rates" : " of Colas (2014), tables 5.2 to 5.6"}`,
    runs: 4000,
    simulate(random) {
      const table = binomials(size, rates, random);
      const [taguchi, nair] = (["taguchi", "nair"] as const).map(
        (weighting) => partitionTable(table, { method: "cumulative", weighting }).tests,
      );
      const { spearman } = partitionTable(table, { method: "trend", alternative: "greater" }).tests;
      const tests = [taguchi.pearson, taguchi.satterthwaite, nair.satterthwaite, spearman];
      return Object.fromEntries(names.map((name, k) => [name, (tests[k]?.pValue ?? 1) <= 0.05]));
    },
    figures: Object.fromEntries(
      expected.map((value, k) => [
        names[k],
        { value, standardError: Math.sqrt((value * (1 - value)) / 40_000), allowance },
      ]),
    ),
  };
}

export default [
  { ...study("subtables of 3 x 4", [100, 1000], threeByFour, {}), quickRuns: 1000 },
  study("groups of levels in 3 x 4", [100, 1000], threeByFour, {
    columnGroups: [
      [1, 2],
      [3, 4],
    ],
  }),
  study("polynomials on 3 x 4", [50, 1000], threeByFour, { method: "polynomial" }),
  study("polynomials on midranks, nominal rows", [50, 1000], threeByFour, {
    method: "polynomial",
    nominal: ["row"],
    scores: { column: "midrank" },
  }),
  {
    ...study("tied ratings of 4 treatments", [10, 200], ratings, { method: "blocks", columns: TREATMENTS }),
    unit: "blocks",
  },
  study("cumulative, 3 x 4", [50, 1000], threeByFour, { method: "cumulative" }),
  study("means of 4 normal groups", [15, 200], normalGroups, { method: "means" }),
  {
    ...study("trend, five rates of 0.3", [20, 200], (size, random) => binomials(size, Array(5).fill(0.3), random), {
      method: "trend",
    }),
    unit: "a group",
  },
  study("models of 2 x 2 x 3", [50, 1000], threeWay, { method: "models" }),
  {
    name: "table partition: subtables of 3 x 4, from 39 draws",
    sizes: [30, 1000],
    simulate(size, random) {
      const result = partitionTable(threeByFour(size, random), { resamples: 39, seed: random.integer(2 ** 31) });
      return { warnings: result.warnings, pValues: partsOf(result, "resampledPValue") };
    },
    discrete: ["1:1", "1:2", "1:3", "2:1", "2:2", "2:3"].map((name) => `part ${name}`),
  },
  rejections(100, [0.3, 0.3, 0.3, 0.3, 0.3], [0.049, 0.048, 0.047, 0.051]),
  rejections(100, [0.2, 0.25, 0.3, 0.35, 0.4], [0.807, 0.93, 0.929, 0.97]),
  rejections(100, [0.6, 0.45, 0.4, 0.45, 0.6], [0.872, 0.685, 0.579, 0.045]),
  rejections(10, [0.1, 0.2, 0.3, 0.4, 0.5], [0.35, 0.59, 0.59, 0.74]),
] satisfies Simulation[];

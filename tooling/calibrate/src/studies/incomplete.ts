import { multinomialSampler, type RandomStream, toRows } from "@x/core";
import { fitIncompleteTable, type IncompleteTableResult } from "@x/tables";
import { rejects } from "../models/fits.js";
import { pValuesOf } from "../models/p-values.js";
import type { Attempt, Reproduction, Simulation, Trial } from "../study.js";

const seedOf = (random: RandomStream): number => Math.floor(2 ** 31 * random.uniform());

/** A two-way table whose row is lost with a chance that depends on the column, and whose column is lost at one rate. */
function drawTable(
  cells: number[][],
  rowLoss: number[],
  columnLoss: number,
  size: number,
  random: RandomStream,
): number[][] {
  const [height, width] = [cells.length, rowLoss.length];
  const shares = new Float64Array((height + 1) * (width + 1));
  for (const [i, row] of cells.entries()) {
    for (const [j, p] of row.entries()) {
      shares[i * (width + 1) + j] += p * (1 - rowLoss[j]) * (1 - columnLoss);
      shares[i * (width + 1) + width] += p * (1 - rowLoss[j]) * columnLoss;
      shares[height * (width + 1) + j] += p * rowLoss[j] * (1 - columnLoss);
      shares[shares.length - 1] += p * rowLoss[j] * columnLoss;
    }
  }
  return toRows(multinomialSampler(size, shares)(random), width + 1);
}

function intervalsOf({ lower, upper }: IncompleteTableResult, truths: number[]): Trial["intervals"] {
  const [lowers, uppers] = [lower, upper].map((limits) => limits?.flat() ?? []);
  return { probabilities: lowers.map((limit, c): Attempt => ({ lower: limit, upper: uppers[c], truth: truths[c] })) };
}

const INDEPENDENT = [0.5, 0.3, 0.2].map((row) => [0.4, 0.3, 0.2, 0.1].map((column) => row * column));
const RELATED = [
  [0.3, 0.1, 0.05],
  [0.1, 0.15, 0.3],
];
/** a and b are related, and c is independent of both. */
const THREE_WAY = [0.35, 0.15, 0.2, 0.3].flatMap((ab) => [0.6 * ab, 0.4 * ab]);
const warnedBy = ["sparse", "boundary", "not-identified", "small-sample"];

/** Case 2 of the paper's mechanism (5.1). */
function published(
  what: string,
  cells: number[][],
  values: number[],
  more: Reproduction["figures"] = {},
): Reproduction {
  const names = ["wald", "likelihoodRatio", "completeCase.likelihoodRatio", "imputed.wald"];
  const figures = names.map((name, k) => [
    name,
    { value: values[k], standardError: Math.sqrt((values[k] * (1 - values[k])) / 1000) },
  ]);
  return {
    name: `table incomplete: ${what} in a 2 x 2 table of 500, with 5 imputations`,
    source: "Kang and Larsen (2011), tables 1, 2 and 4",
    runs: 2000,
    simulate(random) {
      const table = drawTable(cells, [0.4, 0.2], 0.3, 500, random);
      const { tests, completeCase, imputed, probabilities } = fitIncompleteTable(table, {
        imputations: 5,
        seed: seedOf(random),
      });
      const found = [tests.wald, tests.likelihoodRatio, completeCase.tests?.likelihoodRatio, imputed?.tests?.wald];
      return {
        ...Object.fromEntries(names.map((name, k) => [name, rejects(found[k]?.pValue)])),
        "mean estimate": probabilities.flat()[3],
        "mean complete-case estimate": completeCase.probabilities.flat()[3],
      };
    },
    figures: { ...Object.fromEntries(figures), ...more },
  };
}

export default [
  {
    name: "table incomplete: 3 x 4, independent, a fifth of each variable missing completely at random",
    sizes: [100, 2000],
    quickRuns: 300,
    simulate(size, random) {
      const result = fitIncompleteTable(drawTable(INDEPENDENT, [0.2, 0.2, 0.2, 0.2], 0.2, size, random));
      const pValues = {
        ...pValuesOf(result.tests),
        "completeCase.pearson": result.completeCase.tests?.pearson.pValue,
        "completeCase.likelihoodRatio": result.completeCase.tests?.likelihoodRatio.pValue,
      };
      return { warnings: result.warnings, pValues, intervals: intervalsOf(result, INDEPENDENT.flat()) };
    },
    warnedBy,
  },
  {
    name: "table incomplete: 2 x 3, related, the row missing by the column",
    sizes: [80, 1000],
    simulate(size, random) {
      const result = fitIncompleteTable(drawTable(RELATED, [0.1, 0.3, 0.5], 0, size, random));
      return { warnings: result.warnings, intervals: intervalsOf(result, RELATED.flat()) };
    },
    warnedBy,
  },
  {
    name: "table incomplete: 2 x 3, independent, 20 imputations",
    sizes: [100, 1000],
    simulate(size, random) {
      const cells = [0.6, 0.4].map((row) => [0.3, 0.3, 0.4].map((column) => row * column));
      const table = drawTable(cells, [0.2, 0.2, 0.2], 0.2, size, random);
      const { imputed, tests, warnings } = fitIncompleteTable(table, { imputations: 20, seed: seedOf(random) });
      const pooled = {
        "imputed.wald": imputed?.tests?.wald,
        "imputed.likelihoodRatio": imputed?.tests?.likelihoodRatio,
      };
      return { warnings, pValues: pValuesOf({ ...tests, ...pooled }) };
    },
    warnedBy,
  },
  {
    name: "table incomplete: 2 x 2 x 2, a loglinear model, a fifth of each variable missing",
    sizes: [80, 500],
    simulate(size, random) {
      const units = Array.from(multinomialSampler(size, THREE_WAY)(random)).flatMap((count, cell) =>
        new Array<number>(count).fill(cell),
      );
      const [a, b, c] = [2, 1, 0].map((bit) =>
        units.map((cell) => (random.uniform() < 0.2 ? null : (cell >> bit) & 1)),
      );
      const result = fitIncompleteTable({ a, b, c }, { model: "a*b + c" });
      return { warnings: result.warnings, pValues: pValuesOf(result.tests), intervals: intervalsOf(result, THREE_WAY) };
    },
    warnedBy,
  },
  published(
    "size",
    [
      [0.25, 0.25],
      [0.25, 0.25],
    ],
    [0.058, 0.057, 0.057, 0.068],
  ),
  published(
    "power",
    [
      [0.2, 0.3],
      [0.3, 0.2],
    ],
    [0.874, 0.87, 0.877, 0.765],
    {
      "mean estimate": { value: 0.1978, standardError: 0.0007 },
      "mean complete-case estimate": { value: 0.2281, standardError: 0.00085 },
    },
  ),
] satisfies Simulation[];

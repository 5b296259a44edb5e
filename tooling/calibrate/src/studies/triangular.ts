import { drawHypergeometric, type RandomStream, sum } from "@x/core";
import { quasiIndependenceTest, triangularTest } from "@x/tables";
import { drawOpen, mapOpen, type OpenTable, STROKE } from "../models/open-table.js";
import { pValuesOf } from "../models/p-values.js";
import type { Figure, Reproduction, Simulation } from "../study.js";

const SOURCE = "an independent implementation";

const { fitted, n: PATIENTS } = quasiIndependenceTest(STROKE);
const UNRELATED = mapOpen(STROKE, (_, i, j) => fitted[i][j]);

/** The upper left cells of the six squares of adjacent open cells. */
const SQUARES = [0, 1, 2].flatMap((i) => [1, 2, 3].filter((j) => j > i).map((j) => [i, j]));
const LARGE = 1e6;

function rejections(table: OpenTable): Record<string, boolean> {
  const pValues = Object.entries(pValuesOf(triangularTest(table).tests));
  return Object.fromEntries(pValues.map(([name, pValue]) => [name, (pValue ?? 1) <= 0.05]));
}

/** A table with the stroke table's margins: each column is drawn from what is left of its rows. */
function givenMargins(random: RandomStream): OpenTable {
  const counts = STROKE.map((row) => row.map((count) => Number(count) || 0));
  const left = counts.map(sum);
  for (let j = 0; j < counts.length; j++) {
    for (let i = 0, draws = sum(counts.map((row) => row[j])); i <= j; i++) {
      counts[i][j] = drawHypergeometric(random, left[i], sum(left.slice(i + 1, j + 1)), draws);
      left[i] -= counts[i][j];
      draws -= counts[i][j];
    }
  }
  return mapOpen(STROKE, (_, i, j) => counts[i][j]);
}

/** The stroke fit with equal log odds ratios in these squares, so large that a million units have noncentrality 9. */
function tilted(squares: number[][]): OpenTable {
  const tilt = (size: number): OpenTable =>
    mapOpen(
      UNRELATED,
      (mean, i, j) => (mean * LARGE * Math.exp(size * squares.filter(([a, b]) => i > a && j > b).length)) / PATIENTS,
    );
  const trial = 0.01;
  return tilt(trial * Math.sqrt(9 / Number(quasiIndependenceTest(tilt(trial)).tests.pearson.statistic)));
}

function power(setting: string, truths: OpenTable[], score: number[], published: number[]): Reproduction {
  const within = ([low, high = low]: number[]): Figure => ({
    value: (low + high) / 2,
    standardError: 0.006,
    allowance: (high - low) / 2 + 0.005,
  });
  return {
    name: `table triangular: power at noncentrality 9 on the stroke margins, ${setting}`,
    source: SOURCE,
    runs: 1000,
    simulate: (random) => rejections(drawOpen(truths[random.integer(truths.length)], LARGE, random)),
    figures: { orderedScore: within(score), tsaiSen: within(published), pearson: within([0.59]) },
  };
}

export default [
  {
    name: "table triangular: the stroke table's shares",
    sizes: [60, 2000],
    quickRuns: 100,
    simulate(n, random) {
      const { tests, warnings } = triangularTest(drawOpen(UNRELATED, n, random));
      return { warnings, pValues: pValuesOf(tests) };
    },
    warnedBy: ["sparse"],
  },
  {
    name: "table triangular: a 4 x 4 triangle, with 19 resamples",
    sizes: [40, 1000],
    simulate(n, random) {
      const table = drawOpen(
        UNRELATED.slice(1).map((row) => row.slice(1)),
        n,
        random,
      );
      const { tests, warnings } = triangularTest(table, { resamples: 19, seed: random.integer(1e9) });
      return { warnings, pValues: pValuesOf(tests, "resampledPValue") };
    },
    discrete: ["orderedScore", "trend", "tsaiSen", "pearson", "likelihoodRatio", "powerDivergence"].map(
      (name) => `${name}.resampledPValue`,
    ),
  },
  {
    name: "table triangular: size given the stroke table's margins",
    source: SOURCE,
    runs: 3000,
    simulate: (random: RandomStream) => rejections(givenMargins(random)),
    figures: { orderedScore: { value: 0.043, standardError: 0.002 }, tsaiSen: { value: 0.05, standardError: 0.002 } },
  },
  power("equal local odds ratios", [tilted(SQUARES)], [0.86], [0.81]),
  power(
    "one local odds ratio above 1",
    SQUARES.map((square) => tilted([square])),
    [0.75, 0.78],
    [0.63, 0.73],
  ),
] satisfies Simulation[];

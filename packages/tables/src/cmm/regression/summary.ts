import { RandomStream, sum, toArray, toExtended, XstatError } from "@x/core";
import type { Law } from "../families/family.js";
import type { ConwayMaxwellResult, CountFrequencies } from "../shapes.js";
import type { Layout, Sample } from "./layout.js";

const MOST_BINS = 120;
const MOST_DRAWN = 20_000_000;

type Scores = "n" | "parameterCount" | "logLikelihood" | "aic" | "bic" | "residualSumOfSquares" | "logProbabilities";

/** How well the patterns' laws describe the rows. */
export function scoreRows(
  { counts, weights, categories: { length: k } }: Sample,
  { patternOf }: Layout,
  laws: readonly Law[],
  parameterCount: number,
): Pick<ConwayMaxwellResult, Scores> {
  const rowOf = (i: number): Float64Array => counts.subarray(i * k, (i + 1) * k);
  const logs = weights.map((_, i) => laws[patternOf[i]].logProbability(rowOf(i)));
  const squares = weights.map(
    (weight, i) =>
      weight * laws[patternOf[i]].mean.reduce((total, mean, j) => total + (counts[i * k + j] - mean) ** 2, 0),
  );
  const [n, logLikelihood] = [sum(weights), sum(logs.map((log, i) => weights[i] * log))];
  return {
    n,
    parameterCount,
    logLikelihood: toExtended(logLikelihood),
    aic: toExtended(2 * parameterCount - 2 * logLikelihood),
    bic: toExtended(Math.log(n) * parameterCount - 2 * logLikelihood),
    residualSumOfSquares: sum(squares),
    logProbabilities: toArray(logs).map(toExtended),
  };
}

/** Observed and expected frequencies of each category's count, over its observed range and a little more. */
export function countFrequencies(
  { categories, counts, weights }: Sample,
  { patterns }: Layout,
  laws: readonly Law[],
  nullLaws: readonly Law[],
): CountFrequencies[] {
  const k = categories.length;
  const mostTrials = patterns.reduce((most, { trials }) => Math.max(most, trials), 0);
  const tables = categories.map((category, j) => {
    const own = weights.map((_, i) => counts[i * k + j]);
    const [least, most] = [own.reduce((a, b) => Math.min(a, b)), own.reduce((a, b) => Math.max(a, b))];
    const margin = 2 + Math.round((most - least) / 10);
    const from = Math.max(0, least - margin);
    const length = Math.min(mostTrials, most + margin) - from + 1;
    const width = Math.ceil(length / MOST_BINS);
    const zeros = (): number[] => new Array<number>(Math.ceil(length / width)).fill(0);
    const observed = zeros();
    for (let i = 0; i < own.length; i++) observed[Math.floor((own[i] - from) / width)] += weights[i];
    return { category, from, width, observed, fitted: zeros(), nullFitted: zeros() };
  });
  const pour = (law: Law, size: number, field: "fitted" | "nullFitted"): void => {
    for (const [j, marginal] of law.marginals().entries()) {
      const { from, width, [field]: bins } = tables[j];
      for (let i = Math.max(0, from - marginal.from); i < marginal.values.length; i++) {
        const bin = Math.floor((marginal.from + i - from) / width);
        if (bin < bins.length) bins[bin] += size * marginal.values[i];
      }
    }
  };
  for (const [g, pattern] of patterns.entries()) {
    pour(laws[g], sum(pattern.weights), "fitted");
    pour(nullLaws[g], sum(pattern.weights), "nullFitted");
  }
  return tables;
}

/** Every row drawn anew, `repeats` times over. Repeat r draws from stream (seed, r). */
export function simulate(
  { patternOf }: Layout,
  laws: readonly Law[],
  repeats: number,
  seed: number | undefined,
): { draws: number[][]; mean: number[] } {
  if (repeats * patternOf.length * laws[0].mean.length > MOST_DRAWN) {
    throw new XstatError("too-large", "That would draw over 20,000,000 counts. Lower `draws`, or use fewer rows.");
  }
  const draws: number[][] = [];
  for (let r = 0; r < repeats; r++) {
    const random = new RandomStream(seed, r);
    for (const g of patternOf) draws.push(toArray(laws[g].draw(random)));
  }
  return { draws, mean: laws[0].mean.map((_, j) => draws.reduce((total, draw) => total + draw[j], 0) / draws.length) };
}

import {
  type FinitePValues,
  fixedMarginsSampler,
  logBinomialProbability,
  type RandomStream,
  type ResamplingOptions,
  resampledPValues,
  runJob,
  sum,
  tieThreshold,
  type Warning,
} from "@x/core";
import type { ScaledMeasure, TwoGroups } from "./input.js";
import { DIRECTIONAL, Pooling, RANK_SUM } from "./pooling.js";
import { type ColumnLaw, rankSumTail } from "./rank-sum.js";
import { isWalkable, walkRows } from "./rows.js";

const MOST_TABLES = 2e7;
const FALLBACK_RESAMPLES = 100_000;
const PARTS = 16;

/** Exact and permutation p-values of the directional tests, given both margins. */
export function finiteSample(
  { early, late }: TwoGroups,
  measure: ScaledMeasure,
  options: ResamplingOptions & { readonly exact?: boolean },
): { pValues: Record<string, FinitePValues>; warnings: Warning[] } {
  const totals = late.map((count, j) => count + early[j]);
  const pooling = new Pooling(totals, sum(late), measure, true).setAll(late);
  const thresholds = DIRECTIONAL.map((_, k) => {
    const statistic = pooling.statistic(k);
    // Rank sums are multiples of one half.
    return k === RANK_SUM ? statistic - 0.25 : tieThreshold(statistic);
  });
  const exact = options.exact ? exactPValues(pooling, late, thresholds, options) : [];
  const unfinished = DIRECTIONAL.filter((_, k) => exact[k] === null);
  const resamples = unfinished.length > 0 ? Math.max(FALLBACK_RESAMPLES, options.resamples ?? 0) : options.resamples;
  const draw = fixedMarginsSampler([sum(late), sum(early)], totals);
  const replicate = (random: RandomStream): number[] => {
    pooling.setAll(draw(random));
    return thresholds.map((_, k) => pooling.statistic(k));
  };
  const resampled = resamples ? resampledPValues(resamples, thresholds, replicate, options) : [];
  const entries = DIRECTIONAL.map((name, k) => [
    name,
    Number.isNaN(thresholds[k])
      ? { exactPValue: options.exact ? null : undefined }
      : { exactPValue: exact[k], resampledPValue: resampled[k] },
  ]);
  const message = `There are too many tables for an exact p-value of ${unfinished.join(", ")}. Use the resampled p-value, from ${resamples} draws.`;
  return {
    pValues: Object.fromEntries(entries),
    warnings: unfinished.length > 0 ? [{ code: "not-exact", message }] : [],
  };
}

function exactPValues(
  pooling: Pooling,
  late: Float64Array,
  thresholds: readonly number[],
  options: ResamplingOptions,
): (number | null)[] {
  const { totals, lateTotal } = pooling;
  const n = sum(totals);
  // A row with fixed total is a list of binomials given their sum.
  const logProbability = (count: number, size: number): number =>
    count > size ? -Infinity : logBinomialProbability(count, size - count, lateTotal / n, (n - lateTotal) / n);
  if (isWalkable(totals, lateTotal, MOST_TABLES)) return sumOverTables(pooling, logProbability, thresholds, options);

  const tail = rankSumTail(totals, late, logProbability);
  return thresholds.map((threshold, k) => (k === RANK_SUM ? tail : k < 3 && threshold <= 0 ? 1 : null));
}

function sumOverTables(
  pooling: Pooling,
  logProbability: ColumnLaw,
  thresholds: readonly number[],
  options: ResamplingOptions,
): number[] {
  const { totals, lateTotal } = pooling;
  const [n, width] = [sum(totals), totals.length];
  const lowest = totals.map((size) => Math.max(0, lateTotal - (n - size)));
  const chances = Array.from(totals, (size, j) =>
    new Float64Array(Math.min(size, lateTotal) - lowest[j] + 1).map((_, k) =>
      Math.exp(logProbability(lowest[j] + k, size)),
    ),
  );
  const run = (part: number): Float64Array => {
    const [tails, products] = [new Float64Array(thresholds.length + 1), new Float64Array(width + 1).fill(1)];
    // Parts take turns at one column, early enough that the walk up to it costs little.
    const split = Math.max(0, Math.floor(width / 2) - 1);
    let turn = 0;
    walkRows(totals, lateTotal, {
      enter: (j, count) => {
        if (j === split && turn++ % PARTS !== part) return false;
        products[j + 1] = products[j] * chances[j][count - lowest[j]];
        if (products[j + 1] === 0) return false;
        pooling.set(j, count);
        return true;
      },
      finish: () => {
        tails[thresholds.length] += products[width];
        for (let k = 0; k < thresholds.length; k++)
          if (pooling.statistic(k) >= thresholds[k]) tails[k] += products[width];
      },
    });
    return tails;
  };
  const parts = runJob("Summing exact p-values", { partCount: PARTS, run }, options);
  const mass = (k: number): number => sum(parts.map((tails) => tails[k]));
  return thresholds.map((_, k) => mass(k) / mass(thresholds.length));
}

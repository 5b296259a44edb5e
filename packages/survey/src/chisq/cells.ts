import { type Result, toArray, type Variable } from "@x/core";
import type { DesignSummary } from "../design/design.js";
import { Intervals } from "../estimate/intervals.js";
import type { EvaluateAt } from "../rao-scott/design-effects.js";
import type { CellTable } from "../table/given.js";
import type { SurveyTableOptions } from "../table/table.js";
import { variancesOf } from "../variance/root.js";

/** The options that the tests on a survey's table share. */
export interface SurveyTestOptions extends SurveyTableOptions {
  /** Where the design effects are evaluated: at the observed proportions or at those of the null hypothesis. */
  readonly evaluateAt?: EvaluateAt;
  /** The level of the intervals. The default is 0.95. */
  readonly confidence?: number;
}

/** What the results of those tests hold besides their cells. */
export interface SurveyTestResult extends Result {
  /** Absent without microdata. */
  readonly design?: DesignSummary;
  readonly designDf: number | null;
  readonly variables: readonly Variable[];
  /** Where the design effects were evaluated in the end. */
  readonly evaluateAt: EvaluateAt;
  readonly confidence: number;
}

/** Shares with their errors and logit limits (Korn and Graubard's at 0 and 1), each laid out as `Cells`. */
export interface EstimatedShares<Cells> {
  readonly proportions: Cells;
  readonly standardErrors: Cells;
  readonly lower: Cells;
  readonly upper: Cells;
}

/** Shares with the covariance R′R. `sizeOf` gives the number of units on which a share rests. */
export function describeShares(
  shares: Float64Array,
  root: Float64Array,
  sizeOf: (cell: number) => number,
  { designDf }: CellTable,
  confidence: number,
): EstimatedShares<number[]> {
  const intervals = new Intervals(confidence);
  const errors = variancesOf(root, shares.length).map((variance, cell) =>
    variance > 1e-26 * shares[cell] && shares[cell] < 1 ? Math.sqrt(variance) : 0,
  );
  const limits = Array.from(shares, (estimate, cell) =>
    intervals.proportion({ estimate, standardError: errors[cell], n: sizeOf(cell), df: designDf ?? Infinity }, "logit"),
  );
  return {
    proportions: toArray(shares),
    standardErrors: toArray(errors),
    lower: limits.map(({ lower }) => lower ?? 0),
    upper: limits.map(({ upper }) => upper ?? 1),
  };
}

/** Each cell's variance over p(1 − p)/(n − 1), that of a simple random sample drawn with replacement. */
export function cellDesignEffects(
  { proportions, standardErrors }: EstimatedShares<number[]>,
  n: number,
): (number | null)[] {
  return proportions.map((p, cell) => (p > 0 && p < 1 ? (standardErrors[cell] ** 2 * (n - 1)) / (p * (1 - p)) : null));
}

/** The standard deviation of the design effects over their mean. The first-order correction is exact at 0. */
export function variationOf(eigenvalues: readonly number[], mean: number): number {
  return Math.sqrt(eigenvalues.reduce((total, value) => total + (value / mean - 1) ** 2, 0) / eigenvalues.length);
}

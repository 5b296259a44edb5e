import type { Parameters, Problem, Statistics } from "./state.js";

export const LOG_TWO_PI: number = /* @__PURE__ */ Math.log(2 * Math.PI);

/** Rows are taken in batches that stay in the cache, so that each inner loop is long and simple. */
export const BATCH = 128;

/** As much of a problem as the E-step needs. */
export type Observed = Pick<Problem, "points" | "logSides" | "model" | "componentCount">;

/** One E-step in progress. Until the end, `sums` holds moments about the current means. */
export interface Pass {
  readonly problem: Observed;
  readonly parameters: Parameters;
  /** For each class, the greatest log(π φ) of a complete row. */
  readonly logPeaks: Float64Array;
  readonly sums: Statistics;
  /** For each component, a batch of log(π φ), which become weight × posterior probability. */
  readonly shares: Float64Array;
  /** For each component and coordinate, a batch of x − μ. */
  readonly residuals: Float64Array;
  readonly posterior?: Float64Array;
  /** Σ log max π φ, and what the other components add to the log likelihood. */
  readonly totals: Float64Array;
}

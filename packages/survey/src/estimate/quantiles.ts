import { firstAtLeast, sortTogether, type Warning } from "@x/core";
import { sortRows } from "../design/codes.js";
import type { Design } from "../design/design.js";
import type { Coverage } from "../design/domains.js";
import { designSpread } from "../variance/replicated.js";
import type { Domains } from "./domains.js";
import { estimateRatios } from "./estimators.js";
import type { Intervals, Limits } from "./intervals.js";

/** A quantile with Woodruff's limits. */
interface Quantile extends Limits {
  readonly estimate: number;
  readonly standardError: number | null;
}

/** The smallest value whose weighted distribution function reaches p, in each domain. */
function quantileFunction(
  { codes, count }: Domains,
  weights: Float64Array,
  y: Float64Array,
): (domain: number, p: number) => number {
  const { starts, rows } = sortRows(codes, count);
  const [values, reached] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  for (let i = 0; i < rows.length; i++) {
    values[i] = y[rows[i]];
    reached[i] = weights[rows[i]];
  }
  for (let d = 0; d < count; d++) {
    sortTogether(values, reached, starts[d], starts[d + 1]);
    // Compensated, since the rule allows a rounding error of only 1e-12 however many rows there are.
    for (let i = starts[d], total = 0, lost = 0; i < starts[d + 1]; i++) {
      const step = reached[i] - lost;
      reached[i] = total + step;
      lost = reached[i] - total - step;
      total = reached[i];
    }
  }
  return (d, p) => {
    const last = starts[d + 1] - 1;
    return values[firstAtLeast(reached, (p - 1e-12) * reached[last], starts[d], last)];
  };
}

/** Quantiles in each domain. Limits for the share at or below each are mapped back to values (Woodruff 1952). */
export function estimateQuantiles(
  design: Design,
  coverage: Coverage,
  domains: Domains,
  y: Float64Array,
  probabilities: readonly number[],
  intervals: Intervals,
): { quantiles: Quantile[]; warnings: Warning[] } {
  const quantileAt = quantileFunction(domains, design.weights, y);
  const quantiles = new Array<Quantile>(domains.count * probabilities.length);
  const warnings = new Map<string, Warning>();
  const below = new Float64Array(y.length);
  probabilities.forEach((probability, j) => {
    const points = new Float64Array(domains.count).map((_, d) => quantileAt(d, probability));
    for (let row = 0; row < y.length; row++)
      if (domains.codes[row] >= 0) below[row] = y[row] <= points[domains.codes[row]] ? 1 : 0;
    const { estimates: shares, estimator } = estimateRatios(domains, design.weights, below);
    const spread = designSpread(design, coverage, estimator, true);
    for (const warning of spread.warnings) warnings.set(warning.code, warning);
    points.forEach((estimate, d) => {
      const t = intervals.multiplier(coverage.dfs[d]);
      const margin = t * Math.sqrt(spread.variances[d]);
      const [lower, upper] = [shares[d] - margin, shares[d] + margin].map((p) =>
        p >= 0 && p <= 1 + 1e-12 ? quantileAt(d, p) : null,
      );
      const standardError = lower === null || upper === null ? null : (upper - lower) / (2 * t);
      quantiles[d * probabilities.length + j] = { estimate, standardError, lower, upper };
    });
  });
  return { quantiles, warnings: [...warnings.values()] };
}

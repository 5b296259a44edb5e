import { type Coefficient, waldCoefficients } from "@x/core";
import { variancesOf } from "./covariance.js";
import type { Density } from "./families/density.js";
import type { Restriction } from "./fit/restriction.js";
import type { Fitter } from "./fit/search.js";
import { reportedTheta, type Settings } from "./options.js";

/**
 * Estimates with Student intervals on n − 1 df. That of a bounded parameter is formed on its log or logit, where the
 * estimate is nearer to normal, and so stays within the bounds.
 */
export function coefficientsOf(
  { model, sample: { n } }: Fitter,
  density: Density,
  covariance: Float64Array | undefined,
  { confidence }: Settings,
  restriction?: Restriction,
): Coefficient[] {
  const isFixed = (j: number): boolean => restriction?.count === model.axes.length || !!restriction?.fixed?.has(j);
  const variances = variancesOf(model, density, n, covariance).map((x, j) => (isFixed(j) ? 0 : x));
  const estimates = reportedTheta(model, density, restriction);
  return waldCoefficients(model.family.parameters, estimates, variances, { confidence, df: n - 1 }).map((plain, j) => {
    const [axis, y] = [model.axes[j], density.point[j]];
    if (!axis.isBounded || !plain.standardError || plain.upper === null) return plain;
    const reach = (plain.upper - estimates[j]) / axis.slope(y);
    const [lower, upper] = [y - reach, y + reach].map(axis.fromLine).map((end) => (Number.isFinite(end) ? end : null));
    return { ...plain, lower, upper };
  });
}

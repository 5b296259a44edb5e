import type { Warning } from "@x/core";
import { cressieReadTerm } from "@x/divergence";

/** X² and G² between two sets of proportions that have the same sum, as if from n independent units. */
export function discrepancies(
  proportions: Float64Array,
  expected: Float64Array,
  n: number,
): { pearson: number; likelihoodRatio: number } {
  const statistic = (lambda: number): number =>
    2 * n * proportions.reduce((total, p, cell) => total + cressieReadTerm(p, expected[cell], lambda), 0);
  return { pearson: statistic(1), likelihoodRatio: statistic(0) };
}

/**
 * The `sparse` warning, if more than the `allowed` share of the expected counts are under 5 once n is divided by the
 * mean design effect. Cells that are expected to be empty do not count.
 */
export function sparseEffective(
  shares: Float64Array,
  n: number,
  meanDesignEffect: number,
  allowed: number = 0,
): Warning[] {
  const expected = shares.filter((share) => share > 0).map((share) => (n * share) / meanDesignEffect);
  const small = expected.filter((count) => count < 5 - 1e-9);
  if (small.length <= allowed * expected.length) return [];
  const least = Number(small.reduce((a, b) => Math.min(a, b)).toPrecision(3));
  const message = `${small.length} of ${expected.length} expected counts ${small.length === 1 ? "is" : "are"} under 5 after the design effect (the least is ${least}), so p-values and intervals may be off. Merge rare levels if you can.`;
  return [{ code: "sparse", message }];
}

/** Cochran's rule lets this share of the expected counts be under 5. */
export const FEW_SMALL = 0.2;

/** The `sparse` warning for the events and non-events that rates predict in cells with these shares. */
export function sparseRates(rates: Float64Array, shares: Float64Array, n: number, meanDesignEffect: number): Warning[] {
  const both = new Float64Array(2 * rates.length).map((_, k) => shares[k >> 1] * Math.abs((k & 1) - rates[k >> 1]));
  return sparseEffective(both, n, meanDesignEffect, FEW_SMALL);
}

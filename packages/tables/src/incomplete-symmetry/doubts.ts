// Why the selected mechanism's test may not be trusted.
import { sparseCells, type Warning } from "@x/core";
import { associationPValue } from "./complete-pairs.js";
import { isOnBoundary } from "./estimates.js";
import type { Panel } from "./input.js";
import type { MechanismResult } from "./result.js";
import type { FitPair } from "./search.js";

export function doubtsAbout(
  summary: MechanismResult,
  fits: FitPair,
  { complete }: Panel,
  isResampled: boolean,
): Warning[] {
  const { name, tests, unconstrained, symmetric } = summary;
  const advice = isResampled ? "Use the resampled p-value." : "Add `resamples` for a bootstrap p-value.";
  const warnings: Warning[] = [];
  if (isOnBoundary(fits.unconstrained) || isOnBoundary(fits.symmetric)) {
    const message = `Under mechanism ${name}, some chance of missing a wave is estimated as 0 or 1, where the chi-square law does not hold. ${advice}`;
    warnings.push({ code: "boundary", message });
  }
  if ((tests.fit.pValue ?? 1) < 0.05) {
    const message = `Mechanism ${name} does not fit the data (p < 0.05), so its test of symmetry and its estimates may mislead.`;
    warnings.push({ code: "poor-fit", message });
  }
  if (associationPValue(complete, symmetric.probabilities.length) > 0.05) {
    const message =
      "The two answers are not clearly related among the complete pairs (Pearson's p > 0.05). Only that relation tells who is missing, so the estimates are poorly determined.";
    warnings.push({ code: "weak-identification", message });
  }
  if (!unconstrained.standardErrors && !isOnBoundary(fits.unconstrained)) {
    const message = `Under mechanism ${name}, other estimates fit equally well, so those given are arbitrary and have no standard errors.`;
    warnings.push({ code: "undefined-result", message });
  }
  // A cell that the fit leaves empty is a matter for the boundary warning.
  const expected = symmetric.fitted.flat().filter((count) => count > 0);
  return [...warnings, ...sparseCells(expected, advice)];
}

/** The p-value takes the mechanism as known. Where the data leave the choice open and the verdict hangs on it, it is too sure. */
export function openChoice(selected: MechanismResult, all: readonly MechanismResult[]): Warning[] {
  const rejects = ({ tests }: MechanismResult): boolean => (tests.symmetry.pValue ?? 1) < 0.05;
  const rivals = all.filter((rival) => score(rival) < score(selected) + 2 && rejects(rival) !== rejects(selected));
  const message = `Mechanism ${rivals.map(({ name }) => name).join(" or ")} fits about as well as ${selected.name}, and gives the opposite verdict at the 5% level. The p-value does not allow for that choice. Set \`mechanism\` if you know why answers are missing; else report them all.`;
  return rivals.length > 0 ? [{ code: "unreliable", message }] : [];
}

/** G² − 2 df, by which a mechanism is selected. */
export function score({ tests: { fit } }: MechanismResult): number {
  return Number(fit.statistic) - 2 * Number(fit.df);
}

// Whether the sample is large enough for the chi-square laws.
import { sparseCells, sum, type Test, type Warning } from "@x/core";
import type { ObservedLikelihood } from "./likelihood.js";

/** `p` is the unrestricted estimate and `expected` that under the null. Sparse complete cases put every test in doubt. */
export function sampleWarnings(
  likelihood: ObservedLikelihood,
  p: Float64Array,
  expected: Float64Array,
  wald: Test | null,
): Warning[] {
  const complete = expected.map((share) => likelihood.patterns[0].total * share);
  const sparse = sparseCells(
    complete,
    "These are the counts expected among the complete cases. Merge rare levels if you can.",
  );
  return sparse.length > 0 ? sparse : [...waldWarnings(complete, wald), ...patternWarnings(likelihood, p)];
}

/** Wald's statistic divides by estimates, which raises its mean by about Σ 1/E; that is held against its spread. */
function waldWarnings(expected: Float64Array, wald: Test | null): Warning[] {
  if (!wald?.df || sum(expected.map((count) => 1 / count)) <= 0.2 * Math.sqrt(2 * wald.df)) return [];
  const message = "With so few complete cases a cell, the Wald tests reject too often. Use the likelihood ratio.";
  return [{ code: "small-sample", message }];
}

function patternWarnings(likelihood: ObservedLikelihood, p: Float64Array): Warning[] {
  if (likelihood.patterns.length === 1) return [];
  const chances = likelihood.gather(p);
  const expected = likelihood.patterns.flatMap(({ missing, counts, total }) => {
    const start = likelihood.starts.get(missing) ?? 0;
    return Array.from(chances.subarray(start, start + counts.length), (chance) => total * chance);
  });
  return sparseCells(
    expected,
    "These are the counts of all patterns, and concern only the test of missing completely at random.",
  );
}

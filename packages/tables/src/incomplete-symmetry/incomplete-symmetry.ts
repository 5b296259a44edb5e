import {
  areWholeCounts,
  checkChoice,
  checkConfidence,
  checkOptionNames,
  checkResampling,
  chiSquaredTest,
  fractionalCounts,
  notConverged,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  sealResult,
  sum,
  type TableData,
  type TabulateOptions,
  toRows,
} from "@x/core";
import { bootstrapTests } from "./bootstrap.js";
import { bowkerTest, completeMarginChanges } from "./complete-pairs.js";
import { doubtsAbout, openChoice, score } from "./doubts.js";
import { estimatesOf, isOnBoundary, marginChangesOf, standardErrorsOf, varianceAt } from "./estimates.js";
import { type Panel, readPanel } from "./input.js";
import {
  type IncompleteSymmetryResult,
  MECHANISMS,
  type MechanismResult,
  type NonresponseMechanism,
} from "./result.js";
import { type FitPair, PairFitter, statisticsOf } from "./search.js";

/** The options of `incompleteSymmetryTest`. */
export interface IncompleteSymmetryOptions extends TabulateOptions, ResamplingOptions {
  /** Fits this one alone. By default all three are fitted, and the one with the least G² − 2 df is selected. */
  readonly mechanism?: NonresponseMechanism;
  /** The level of the intervals in `marginChanges`. The default is 0.95. */
  readonly confidence?: number;
}

const OPTIONS = ["vars", "count", "levels", "mechanism", "confidence", ...RESAMPLING_OPTIONS] as const;

/**
 * Tests whether answers changed between two waves, when missing a wave may depend on the answer that would have been
 * given (Tahata, Ii and Nishiyama 2023). Rows are the first wave. In nested counts the last row and column are those
 * who missed a wave; in records, a missing value is.
 *
 * @example
 * const { mechanism, tests } = incompleteSymmetryTest([[392, 55, 33], [76, 38, 9], [31, 7, 115]]);
 * [mechanism, tests.symmetry.statistic.toFixed(2), tests.completeCase.statistic]; // => ["c", "0.98", 441 / 131]
 */
export function incompleteSymmetryTest(
  data: TableData,
  options: IncompleteSymmetryOptions = {},
): IncompleteSymmetryResult {
  checkOptionNames(options, OPTIONS);
  const names =
    options.mechanism === undefined ? MECHANISMS : [checkChoice("mechanism", options.mechanism, MECHANISMS)];
  const confidence = checkConfidence(options.confidence);
  const { resamples, seed } = checkResampling(options);
  const panel = readPanel(data, options);
  const { variables, counts, complete } = panel;
  if (resamples) areWholeCounts(counts, { resamples });
  const [{ levels }] = variables;
  const n = sum(counts);

  const candidates = names.map((name) => {
    const fitter = new PairFitter(levels.length, name);
    const fits = fitter.search(counts, seed);
    return { fitter, fits, summary: summarise(name, fits, panel, confidence) };
  });
  const selected = candidates.reduce((held, rival) =>
    score(rival.summary) < score(held.summary) - 1e-7 ? rival : held,
  );
  const resampled = resamples
    ? bootstrapTests({ ...selected, tests: selected.summary.tests }, n, resamples, options)
    : undefined;
  const { tests } = resampled ?? selected.summary;

  const ignorable = new PairFitter(levels.length, "ignorable").search(counts, seed);
  const atRandom = ignorable.unconstrained;
  const all = [ignorable, ...candidates.map(({ fits }) => fits)].flatMap((pair) => [
    pair.unconstrained,
    pair.symmetric,
  ]);
  const progress = {
    converged: all.every(({ converged }) => converged),
    iterations: Math.max(...all.map(({ iterations }) => iterations)),
  };
  return sealResult({
    method: "Test of symmetry with nonignorable nonresponse",
    n,
    variables,
    observed: toRows(counts, levels.length + 1),
    mechanism: selected.summary.name,
    tests: {
      symmetry: { ...tests.symmetry },
      completeCase: bowkerTest(complete, levels.length),
      ignorable: chiSquaredTest(statisticsOf(ignorable, n).symmetry, pairCount(levels.length)),
    },
    mechanisms: candidates.map(({ summary }) => (summary === selected.summary ? { ...summary, tests } : summary)),
    marginChanges: {
      completeCase: completeMarginChanges(levels, complete, confidence),
      ignorable: marginChangesOf(
        levels,
        atRandom.model.tableAt(atRandom.point),
        varianceAt(atRandom, counts),
        confidence,
      ),
    },
    confidence,
    ...progress,
    warnings: [
      ...panel.warnings,
      ...fractionalCounts(counts, "survey chisq"),
      ...doubtsAbout(selected.summary, selected.fits, panel, resamples !== undefined),
      ...openChoice(
        selected.summary,
        candidates.map(({ summary }) => summary),
      ),
      ...(resampled?.warnings ?? []),
      ...notConverged(progress),
    ],
  });
}

function pairCount(levelCount: number): number {
  return (levelCount * (levelCount - 1)) / 2;
}

function summarise(
  name: NonresponseMechanism,
  fits: FitPair,
  { variables, counts }: Panel,
  confidence: number,
): MechanismResult {
  const [{ levels }] = variables;
  const { unconstrained, symmetric } = fits;
  const { model, point } = unconstrained;
  const n = sum(counts);
  const { fit, symmetricFit, symmetry } = statisticsOf(fits, n);
  const [df, pairs] = [counts.length - model.size, pairCount(levels.length)];
  const varianceOf = isOnBoundary(unconstrained) ? null : varianceAt(unconstrained, counts);
  return {
    name,
    tests: {
      fit: chiSquaredTest(fit, df),
      symmetricFit: chiSquaredTest(symmetricFit, df + pairs),
      symmetry: chiSquaredTest(symmetry, pairs),
    },
    unconstrained: {
      ...estimatesOf(unconstrained, n),
      standardErrors: varianceOf && standardErrorsOf(unconstrained, varianceOf, n),
    },
    symmetric: estimatesOf(symmetric, n),
    marginChanges: marginChangesOf(levels, model.tableAt(point), varianceOf, confidence),
  };
}

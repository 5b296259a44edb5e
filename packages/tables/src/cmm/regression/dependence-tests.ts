import {
  chiBarTest,
  chiSquaredTest,
  droppedReplicates,
  mapReplicates,
  type RandomStream,
  type ResamplingOptions,
  sum,
  type Test,
  tieThreshold,
  type Warning,
  XstatError,
} from "@x/core";
import type { Clusters, Law } from "../families/family.js";
import type { ConwayMaxwellResult } from "../shapes.js";
import { lawsOf } from "./estimates.js";
import { embed, type Fitter } from "./fitters.js";
import { covarianceOf, decrementOf, evaluate, type Fit, limitOf } from "./maximise.js";

type Tested = Pick<ConwayMaxwellResult, "tests" | "warnings">;

export const NO_TESTS = { likelihoodRatio: null, wald: null, score: null };

/** The most counts in one resample. */
const MOST_CELLS = 20_000_000;

export function likelihoodRatio(smaller: Fit, larger: Fit): number {
  const statistic = 2 * (larger.logLikelihood - smaller.logLikelihood);
  return statistic < 1e-10 ? 0 : statistic;
}

/** The tests of the null fit, of independent trials, within a fit that lets them depend. */
export function dependenceTests(fit: Fit, nullFit: Fit, fitter: Fitter, options: ResamplingOptions): Tested {
  const { family, size, oddsSize } = fit.regression;
  if (family.dependence === "none") return { tests: NO_TESTS, warnings: [] };
  const statistic = likelihoodRatio(nullFit, fit);
  const df = size - oddsSize;
  const warnings = fewClusters(fit, options.resamples !== undefined);
  let tests: Tested["tests"] & { likelihoodRatio: Test };
  if (family.independence === -Infinity) {
    // ρ = 0 is on the edge of its range (Self and Liang 1987), and leaves any slopes of logit ρ without meaning.
    const test = df === 1 ? chiBarTest(statistic, [0.5, 0.5]) : { statistic, df: null, pValue: null };
    tests = { ...NO_TESTS, likelihoodRatio: test };
    const message = "With terms in `dispersionModel`, the test of ρ = 0 has no chi-square law. Use `resamples`.";
    if (df > 1 && options.resamples === undefined) warnings.push({ code: "undefined-result", message });
  } else {
    const atNull = embed(fit.regression, nullFit, family.independence);
    const test = (value: number): Test | null => (Number.isFinite(value) ? chiSquaredTest(value, df) : null);
    const score = test(scoreStatistic(fit, nullFit, atNull));
    tests = { likelihoodRatio: chiSquaredTest(statistic, df), wald: test(waldStatistic(fit, atNull)), score };
    const message = "An estimate is infinite or on its bound, so the Wald or the score test does not exist.";
    if (!tests.wald || !score) warnings.push({ code: "undefined-result", message });
  }
  if (options.resamples === undefined) return { tests, warnings };
  const resampled = bootstrap(nullFit, fitter, statistic, options.resamples, options);
  return {
    tests: { ...tests, likelihoodRatio: { ...tests.likelihoodRatio, resampledPValue: resampled.pValue } },
    warnings: [...warnings, ...resampled.warnings],
  };
}

/**
 * Fitting q odds to N free counts hides some of their variation, which shifts a test of it by about q/√(2N) standard
 * errors. The test of ρ = 0 has one side, and so feels that sooner.
 */
function fewClusters({ regression: { family, layout, size, oddsSize } }: Fit, isResampled: boolean): Warning[] {
  const clusters = sum(layout.patterns.map(({ trials, weights }) => (trials > 1 ? sum(weights) : 0)));
  const free = clusters * family.oddsCount;
  const shift = oddsSize / Math.sqrt(2 * free);
  if (shift <= (family.independence === -Infinity ? 0.15 : 0.2) && free >= 15 * (size - oddsSize)) return [];
  const isPoisson = layout.patterns[0].trials === Infinity;
  const message = `With ${size} parameters from ${clusters} ${isPoisson ? "count" : "cluster"}${clusters === 1 ? "" : "s"}, the fit understates the variation, and the chi-square p-values and the intervals may be off. ${isResampled ? "Use the resampled p-value." : "Add `resamples` for a bootstrap p-value."}`;
  return [{ code: isPoisson ? "small-sample" : "few-clusters", message }];
}

function scoreStatistic({ regression }: Fit, { flat }: Fit, atNull: Float64Array): number {
  const { gradient, hessian, value } = evaluate(regression.objective(), atNull);
  // The score is 0 along the null fit's level directions, so any information there will do.
  for (const unit of flat) {
    for (let i = 0; i < unit.length; i++)
      for (let j = 0; j <= i; j++) hessian[i * gradient.length + j] += unit[i] * unit[j];
  }
  return Number.isFinite(value) ? decrementOf({ gradient, hessian }) : Number.NaN;
}

function waldStatistic(fit: Fit, atNull: Float64Array): number {
  const { size, oddsSize } = fit.regression;
  const units = Array.from({ length: size - oddsSize }, (_, c) => atNull.map((_, i) => Number(i === oddsSize + c)));
  const gradient = Float64Array.from(units, (unit, c) => limitOf(fit, unit) - atNull[oddsSize + c]);
  const hessian = covarianceOf(fit, units);
  return hessian && !fit.isAtBound ? decrementOf({ gradient, hessian }) : Number.NaN;
}

function redraw({ trials, weights }: Clusters, law: Law, random: RandomStream): Clusters {
  const [size, k] = [sum(weights), law.mean.length];
  const counts = new Float64Array(size * k);
  for (let i = 0; i < size; i++) counts.set(law.draw(random), i * k);
  return { trials, counts, weights: new Float64Array(size).fill(1) };
}

function bootstrap(
  nullFit: Fit,
  fitter: Fitter,
  statistic: number,
  resamples: number,
  options: ResamplingOptions,
): { pValue: number; warnings: Warning[] } {
  const { layout } = nullFit.regression;
  const laws = lawsOf(nullFit);
  if (sum(layout.patterns.map(({ weights }) => sum(weights))) * laws[0].mean.length > MOST_CELLS) {
    throw new XstatError("too-large", "There are too many clusters to redraw, and enough to do without `resamples`.");
  }
  const replicate = (random: RandomStream): number | null => {
    const drawn = { ...layout, patterns: layout.patterns.map((clusters, g) => redraw(clusters, laws[g], random)) };
    const smaller = fitter.fitNull(drawn);
    const larger = fitter.fit(drawn, smaller);
    return smaller.converged && larger.converged ? likelihoodRatio(smaller, larger) : null;
  };
  const kept = mapReplicates(resamples, replicate, options).filter((value) => value !== null);
  const extreme = kept.filter((value) => value >= tieThreshold(statistic) - 1e-9).length;
  return {
    pValue: (1 + extreme) / (kept.length + 1),
    warnings: droppedReplicates(resamples - kept.length, resamples, "the fit did not converge"),
  };
}

import {
  checkNumbers,
  dot,
  sampleQuantiles as plainQuantiles,
  quote,
  runJob,
  type Warning,
  type WorkOptions,
  XstatError,
} from "@x/core";
import { mergeTies } from "../sample/merge.js";
import type { Sample } from "../sample/sample.js";
import { columnMoments, requireSpread, sampleQuantiles } from "../sample/summaries.js";
import { type Programme, solveProgramme } from "./active-set.js";
import { FOLD_COUNT, type Fold, splitIntoFolds } from "./folds.js";
import { NORMAL_KERNEL, NORMAL_OVERLAP, sumBells } from "./overlap.js";
import { Points } from "./points.js";
import { Frame, type Rows } from "./rows.js";

/** A number for one column, and an array for several. */
export type PerColumn = number | readonly number[];

/** One bandwidth that cross-validation tried. */
export interface BandwidthTrial {
  readonly bandwidth: PerColumn;
  /** An estimate of the integrated squared error less a constant. Smaller is better. */
  readonly iseCriterion: number;
}

interface BandwidthChoice {
  readonly bandwidth: readonly number[];
  readonly crossValidation?: BandwidthTrial[];
  readonly warnings: Warning[];
}

/** The programme that an estimator solves for some training rows. */
export type FoldProgramme = (training: Rows, frame: Frame) => Programme;

/** A fold's fit. Its centres are in the coordinates of its trial. */
interface FoldFit {
  readonly centres: Float64Array;
  readonly weights: Float64Array;
  readonly support: Int32Array;
  readonly converged: boolean;
}

interface Trial {
  readonly frame: Frame;
  readonly fits: readonly FoldFit[];
  readonly score: number;
}

const LAST_STEP = 60;

export function perColumn(values: ArrayLike<number>): PerColumn {
  return values.length === 1 ? values[0] : Array.from(values);
}

/** An option that is one positive number for all columns or one for each, as one for each. */
export function checkScales(name: string, given: unknown, dimension: number): number[] {
  const scales = checkNumbers(name, given, { above: 0 });
  if (scales.length === dimension) return scales;
  if (scales.length === 1) return new Array(dimension).fill(scales[0]);
  const wanted = dimension === 1 ? "one" : `one, or one for each of the ${dimension} columns`;
  throw new XstatError("invalid-option", `\`${name}\` has ${scales.length} numbers. Give ${wanted}.`);
}

/**
 * The bandwidth that was given, or else the largest whose five-fold estimate of the integrated squared error is within
 * half a standard error of the best. The objective itself cannot choose: it falls for ever as h shrinks.
 */
export function chooseBandwidth(
  sample: Sample,
  origin: readonly number[],
  programmeOf: FoldProgramme,
  options: WorkOptions & { readonly bandwidth?: "cv" | PerColumn },
): BandwidthChoice {
  const { bandwidth = "cv" } = options;
  if (typeof bandwidth !== "string") {
    return { bandwidth: checkScales("bandwidth", bandwidth, sample.dimension), warnings: [] };
  }
  if (bandwidth !== "cv") {
    throw new XstatError("invalid-option", `\`bandwidth\` cannot be ${quote(bandwidth)}. Give "cv" or a number.`);
  }
  if (sample.size > 1) requireSpread(sample);
  if (sample.n < 10) {
    const reason = `Cross-validation needs at least 10 rows, but there ${sample.n === 1 ? "is 1" : `are ${sample.n}`}. Give \`bandwidth\` as a number.`;
    throw new XstatError("degenerate-data", reason);
  }
  requireSpread(sample);
  const folds = splitIntoFolds(sample);
  const { trials, best } = searchDownward(sample, origin, folds, programmeOf, options);
  const bestTerms = folds.map((fold, f) => termsOf(fold, trials[best].frame, trials[best].fits[f]));
  const chosen = trials.find(
    (trial, t) =>
      t === best || trial.score <= trials[best].score + standardError(trial, bestTerms, folds, sample.effectiveN) / 2,
  ) as Trial;
  return {
    bandwidth: chosen.frame.bandwidth,
    crossValidation: trials.map(({ frame, score }) => ({ bandwidth: perColumn(frame.bandwidth), iseCriterion: score })),
    warnings: searchWarnings(trials, best),
  };
}

function searchDownward(
  sample: Sample,
  origin: readonly number[],
  folds: readonly Fold[],
  programmeOf: FoldProgramme,
  options: WorkOptions,
): { trials: Trial[]; best: number } {
  const scales = sample.columns.map((_, j) => robustScale(sample, j));
  // Below half the data's own resolution, rounded values would collapse into spikes.
  const least = Math.min(...sample.columns.map((column, j) => medianGap(column) / scales[j])) / 2;
  const patience = sample.dimension === 1 ? 8 : 3;
  const trials: Trial[] = [];
  let best = 0;
  for (let t = 0; t <= LAST_STEP && t - best <= patience && (t === 0 || 2 ** (-t / 4) >= least); t++) {
    const frame = new Frame(
      origin,
      scales.map((scale) => scale * 2 ** (-t / 4)),
    );
    const run = (f: number): FoldFit & { score: number } => {
      const programme = programmeOf(folds[f].training, frame);
      const { support, weights, converged } = solveProgramme(programme, { start: trials[t - 1]?.fits[f].support });
      const fit = { centres: programme.centres.pick(support).values, weights, support, converged };
      return { ...fit, score: dot(folds[f].held.shares, termsOf(folds[f], frame, fit)) };
    };
    const fits = runJob(`Cross-validating bandwidth ${t + 1}`, { partCount: FOLD_COUNT, run }, options);
    trials.push({ frame, fits, score: fits.reduce((total, fit) => total + fit.score, 0) });
    if (trials[t].score < trials[best].score) best = t;
    if (fits.some((fit) => !fit.converged)) break;
  }
  return { trials, best };
}

function robustScale(sample: Sample, j: number): number {
  const { sd } = columnMoments(sample, j);
  const [lower, upper] = sampleQuantiles(sample, j, [0.25, 0.75]);
  const spread = (upper - lower) / 1.349;
  if (spread > 1e-8 * sd) return Math.min(sd, spread);
  // A tiny ratio comes from ties, or from one wild value that swells the sd; only ties leave the quartiles level.
  const [low, high] = sampleQuantiles(sample, j, [0.05, 0.95]);
  return spread > 1e-8 * (high - low) && spread > 1e-13 * Math.abs(upper) ? spread : sd;
}

function medianGap(column: Float64Array): number {
  const { values } = mergeTies(column);
  const gaps = values.subarray(1).map((value, i) => value - values[i]);
  return plainQuantiles(gaps, [0.5])[0];
}

/** ∫f² − 2f(x) at each row that the fold holds out, in the data's units. */
function termsOf({ held }: Fold, frame: Frame, { centres: values, weights }: FoldFit): Float64Array {
  const { dimension } = held.points;
  const centres = new Points(values, dimension);
  const squared = dot(weights, sumBells(NORMAL_OVERLAP, centres, weights, centres));
  const peak = 2 ** (dimension / 2);
  const terms = sumBells(NORMAL_KERNEL, centres, weights, frame.inward(held.points));
  for (let i = 0; i < terms.length; i++) terms[i] = frame.unit * (squared - 2 * peak * terms[i]);
  return terms;
}

/** The standard error of a trial's score less the best one, from the paired terms. */
function standardError(trial: Trial, bestTerms: readonly Float64Array[], folds: readonly Fold[], n: number): number {
  const { frame, fits } = trial;
  let [mean, square] = [0, 0];
  folds.forEach((fold, f) => {
    termsOf(fold, frame, fits[f]).forEach((term, i) => {
      const gap = (term - bestTerms[f][i]) / frame.unit;
      mean += fold.held.shares[i] * gap;
      square += fold.held.shares[i] * gap * gap;
    });
  });
  return n > 1 ? frame.unit * Math.sqrt(Math.max(0, square - mean * mean) / (n - 1)) : 0;
}

function searchWarnings(trials: readonly Trial[], best: number): Warning[] {
  const warnings: Warning[] = [];
  if (best === trials.length - 1) {
    const message =
      "The smallest bandwidth tried scored best, as happens with rounded or tied values. Look at the fit, and give `bandwidth` if it is too rough or too smooth.";
    warnings.push({ code: "bandwidth-at-limit", message });
  }
  if (trials[trials.length - 1].fits.some((fit) => !fit.converged)) {
    const message =
      "Cross-validation ended early, at a bandwidth whose fits did not converge. Its last score is rough.";
    warnings.push({ code: "approximate", message });
  }
  return warnings;
}

import {
  type Cell,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  type Dataset,
  type ExtendedNumber,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Result,
  resampledPValues,
  STATISTIC_TIE,
  sealResult,
  sum,
  type Test,
  toArray,
  toExtended,
  type Warning,
  weightedChiSquaredUpper,
  XstatError,
} from "@x/core";
import { chooseMeasure, type Measure, type MeasureFields, type MeasureOptions } from "../kernel/measures.js";
import { rivalTests, type SerialRivalTests } from "./rivals.js";
import { readSeries } from "./series.js";
import { type SerialWordOptions, symbolise } from "./symbols.js";
import { countWords, expectedCounts, nullLaw, shuffledTotal, type WordTerm } from "./words.js";

/** The options of `serialTest`. */
export interface SerialOptions extends SerialWordOptions, MeasureOptions, ResamplingOptions {
  /** The column that holds the series; not needed where there is only one. */
  readonly column?: string;
  /** Use the mean of D(p, q) and D(q, p). */
  readonly symmetric?: boolean;
  /** How many shuffles to draw. The default is 0 where the limit law can be trusted, and else 999. */
  readonly resamples?: number;
  /** Also give the Ljung–Box, runs, BDS and permutation entropy tests. */
  readonly compare?: boolean;
}

/** The result of `serialTest`. Lists over the words have the last symbol fastest. */
export interface SerialResult extends Result, MeasureFields {
  readonly column?: string;
  readonly symmetric: boolean;
  readonly wordLength: number;
  /** How many symbols were used. Ties can make it fewer than were asked for. */
  readonly symbols: number;
  /** A value's symbol, from 0, is the number of cuts strictly below it. */
  readonly cuts: readonly number[];
  /** How often each word occurs. */
  readonly counts: readonly number[];
  /** How often each word is expected under independence. */
  readonly fitted: readonly number[];
  readonly residuals: { readonly pearson: readonly number[] };
  /** Of the words' shares from their expected ones. */
  readonly divergence: ExtendedNumber;
  /** The weights of the limit law's chi-square terms, and their degrees of freedom. */
  readonly eigenvalues: readonly number[];
  readonly multiplicities: readonly number[];
  /** The shuffles behind the `resampledPValue` of `tests.serial`. */
  readonly resamples: number;
  readonly tests: Partial<SerialRivalTests> & {
    /** A measure with no curvature, such as total variation, has only a `resampledPValue`. */
    readonly serial: Omit<Test, "statistic"> & { readonly statistic: ExtendedNumber | null };
  };
}

const OPTIONS = [
  "column",
  "wordLength",
  "symbols",
  "measure",
  "lambda",
  "measureParameter",
  "symmetric",
  "compare",
  ...RESAMPLING_OPTIONS,
] as const;

const DEFAULT_RESAMPLES = 999;

/**
 * Tests whether a series is independent noise, by a φ-divergence between the counts of its overlapping words of
 * quantile symbols and those of independence (Ashtari Nezhad 2025, with a corrected limit law). It uses ranks only,
 * and finds dependence that is not linear.
 *
 * @example
 * const chaos = [0.3];
 * while (chaos.length < 200) chaos.push(4 * chaos[chaos.length - 1] * (1 - chaos[chaos.length - 1]));
 * const { tests } = serialTest(chaos);
 * tests.serial.pValue < 1e-10; // => true
 */
export function serialTest(data: ArrayLike<Cell> | Dataset, options: SerialOptions = {}): SerialResult {
  checkOptionNames(options, OPTIONS);
  const measure = choosePhi(options);
  const symmetric = checkFlag("symmetric", options.symmetric);
  const compare = checkFlag("compare", options.compare);
  checkNumber("resamples", options.resamples ?? 0, { whole: true, atLeast: 0 });
  checkResampling({ ...options, resamples: options.resamples || undefined });
  const { values, column, warnings } = readSeries(data, options.column);

  const text = symbolise(values, options);
  const counts = countWords(text);
  const expected = expectedCounts(text);
  const term = wordTerm(measure, symmetric);
  const total = sum(expected.map((mean, word) => term(counts[word], mean)));

  const { eigenvalues, multiplicities } = nullLaw(text);
  const statistic = measure.curvature === null ? null : (2 * total) / measure.curvature;
  const pValue = statistic === null ? null : weightedChiSquaredUpper(statistic, eigenvalues, { multiplicities });
  const doubt = doubtLimitLaw(measure, symmetric, values.length, expected);
  const resamples = options.resamples ?? (doubt ? DEFAULT_RESAMPLES : 0);
  const replicate = resamples > 0 && shuffledTotal(text, expected, term);
  const [resampledPValue] = replicate
    ? resampledPValues(resamples, [total * (1 - STATISTIC_TIE)], (random) => [replicate(random)], options)
    : [];
  const rivals = compare ? rivalTests(values, text.wordLength, options.resamples ?? DEFAULT_RESAMPLES, options) : null;

  return sealResult({
    method: "Symbolic test of serial independence",
    n: values.length,
    column,
    measure: measure.name,
    lambda: measure.lambda,
    measureParameter: measure.parameter,
    symmetric,
    wordLength: text.wordLength,
    symbols: text.symbolCount,
    cuts: toArray(text.cuts),
    counts: toArray(counts),
    fitted: toArray(expected),
    residuals: { pearson: toArray(expected.map((mean, word) => (counts[word] - mean) / Math.sqrt(mean))) },
    divergence: toExtended(total / (values.length - text.wordLength + 1)),
    eigenvalues,
    multiplicities,
    resamples,
    tests: {
      serial: { statistic: statistic === null ? null : toExtended(statistic), df: null, pValue, resampledPValue },
      ...rivals?.tests,
    },
    warnings: [
      ...warnings,
      ...text.warnings,
      ...(total === Infinity || statistic === Infinity ? [infiniteStatistic(counts)] : []),
      ...(resamples > 0 ? [] : doubt ? [doubt] : thinlySpread(expected)),
      ...(rivals?.warnings ?? []),
    ],
  });
}

function choosePhi(options: MeasureOptions): Measure {
  if (options.measure !== "renyi" && options.measure !== "density-power") return chooseMeasure(options);
  const reason = `\`measure\` cannot be ${options.measure}, which is not a phi-divergence. Choose another, such as cressie-read.`;
  throw new XstatError("invalid-option", reason);
}

/** A φ-divergence grows in proportion to its two arguments, so counts can stand for shares. */
function wordTerm({ term }: Measure, symmetric: boolean): WordTerm {
  if (!symmetric) return (count, mean) => term(count, mean, count - mean);
  return (count, mean) => (term(count, mean, count - mean) + term(mean, count, mean - count)) / 2;
}

/** Why the limit law cannot stand alone, as the warning to give if there are no shuffles; `null` if it can. */
function doubtLimitLaw(measure: Measure, symmetric: boolean, n: number, expected: Float64Array): Warning | null {
  const doubt = (code: string, cause: string): Warning => ({
    code,
    message: `${cause} Leave out \`resamples\` to get a permutation p-value.`,
  });
  if (measure.curvature === null) return doubt("undefined-result", "This measure has no large-sample p-value.");
  // An expected count of 1 that rounding has made 0.999… is not under 1.
  if (expected.some((mean) => mean < 1 - 1e-12)) {
    return doubt("sparse", "Some words are expected less than once, so the large-sample p-value may be off.");
  }
  if (n < 50) return doubt("small-sample", "With fewer than 50 values the large-sample p-value may be off.");
  const lambda = measure.name === "pearson" ? 1 : measure.lambda;
  if (!symmetric && lambda !== undefined && lambda >= 2 / 3 && lambda <= 1) return null;
  return doubt(
    "unreliable",
    "With this measure the large-sample p-value can be far too small unless the series is long.",
  );
}

/** At λ = 2/3 a word expected once adds 0.983 on average, not 1, and over very many words the shortfall tells. */
function thinlySpread(expected: Float64Array): Warning[] {
  const thin = expected.filter((mean) => mean < 2).length;
  const message = `${thin} words are expected less than twice, so the large-sample p-value may be off. Set \`resamples\` to get a permutation p-value.`;
  return thin > 1000 ? [{ code: "sparse", message }] : [];
}

function infiniteStatistic(counts: Int32Array): Warning {
  const absent = counts.filter((count) => count === 0).length;
  const cause = absent > 0 ? `, with ${absent} of the ${counts.length} words absent, as is common in pure noise` : "";
  return {
    code: "infinite-statistic",
    message: `The divergence is infinite${cause}. A large-sample p-value of 0 then means nothing. Use a \`measure\` that stays finite, such as jensen-shannon.`,
  };
}

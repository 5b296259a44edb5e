import {
  checkNumber,
  checkNumbers,
  checkOptionNames,
  checkResampling,
  compositionCount,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Result,
  sealResult,
  sum,
  type TableData,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import type { MeasureFields } from "../kernel/measures.js";
import { chooseScaledMeasure, ORDER_OPTIONS, readTwoGroups, type TwoGroupOptions } from "./input.js";
import { DIRECTIONAL } from "./pooling.js";
import { exactRates, type Study, simulatedRates } from "./rejection-rates.js";

/** The options of `orderPower`. `resamples` is the number of draws, used only where there are too many tables to sum. */
export interface OrderPowerOptions extends TwoGroupOptions, ResamplingOptions {
  /** The sizes of the two groups. */
  readonly powerSize: readonly number[];
  /** The level at which a test rejects. The default is 0.05. */
  readonly significance?: number;
}

/** How often one test rejects. The standard errors are there only if the rates were simulated. */
export interface OrderRejectionRates {
  /** At the given probabilities. */
  readonly probability: number;
  /** With both groups at the mean of those, weighted by the groups' sizes. */
  readonly size: number;
  /** Of `probability`. */
  readonly standardError?: number;
  readonly sizeStandardError?: number;
}

/** The result of `orderPower`. */
export interface OrderPowerResult extends Result, MeasureFields {
  readonly variables: readonly Variable[];
  readonly alternative: "greater" | "less";
  /** The sizes of the two groups. */
  readonly powerSize: readonly number[];
  readonly significance: number;
  /** The rows, each scaled to total 1. */
  readonly probabilities: readonly (readonly number[])[];
  readonly power: Readonly<
    Record<"likelihoodRatio" | "pearson" | "powerDivergence" | "divergenceDifference" | "wilcoxon", OrderRejectionRates>
  >;
}

const MOST_TABLES = 5e6;

/** Every table has its own weights, which cost the cube of this. */
const MOST_COLUMNS = 40;

/** On the logit scale (Dale 1986). */
const SIZE_TOLERANCE = 0.35;

/**
 * The true size and power of the tests of `orderTest`, for two groups with these probabilities. They are summed over
 * all tables, each analysed as data would be, or simulated where there are over five million.
 *
 * @example
 * const { power } = orderPower([[0.5, 0.5], [0.1, 0.9]], { powerSize: [2, 2] });
 * power.pearson.probability; // => 0.5 ** 2 * 0.9 ** 2
 */
export function orderPower(probabilities: TableData, options: OrderPowerOptions): OrderPowerResult {
  checkOptionNames(options, [...ORDER_OPTIONS, "powerSize", "significance", ...RESAMPLING_OPTIONS]);
  const powerSize = checkNumbers("powerSize", options.powerSize, { whole: true, atLeast: 1, atMost: 1e12 });
  if (powerSize.length !== 2) {
    throw new XstatError("invalid-option", "`powerSize` must hold two sizes, one for each group, as in 20,20.");
  }
  const level = checkNumber("significance", options.significance ?? 0.05, { above: 0, below: 1 });
  const { resamples } = checkResampling(options);
  if (resamples) checkNumber("resamples", resamples, { atMost: 1e7 });
  const measure = chooseScaledMeasure(options);
  const groups = readTwoGroups(probabilities, options);
  const { variables, alternative, rows, kept } = groups;
  const width = kept.length;
  if (width > MOST_COLUMNS) {
    const reason = `Power is worked out for up to ${MOST_COLUMNS} categories, and there are ${width}. Merge neighbouring ones.`;
    throw new XstatError("too-large", reason);
  }

  const [early, late] = [groups.early, groups.late].map((row) => Float64Array.from(toProbabilities(row)));
  const [earlySize, lateSize] = alternative === "greater" ? powerSize : powerSize.toReversed();
  const n = earlySize + lateSize;
  const common = early.map((share, j) => (earlySize * share + lateSize * late[j]) / n);
  const truths = [
    { early, late },
    { early: common, late: common },
  ];
  const study: Study = { sizes: { early: earlySize, late: lateSize }, truths, measure, level };
  const isSummed =
    n < MOST_TABLES && compositionCount(earlySize, width) * compositionCount(lateSize, width) <= MOST_TABLES;
  const draws = resamples ?? Math.min(50_000, 1000 * Math.ceil(2500 / width ** 2));
  const [powers, sizes] = isSummed ? exactRates(study, options) : simulatedRates(study, draws, options);
  const error = (rate: number): number | undefined => (isSummed ? undefined : Math.sqrt((rate * (1 - rate)) / draws));
  const entries = DIRECTIONAL.map((name, k) => [
    name,
    { probability: powers[k], size: sizes[k], standardError: error(powers[k]), sizeStandardError: error(sizes[k]) },
  ]);
  const message = `There are too many tables to sum, so size and power were counted over ${draws} draws each. Raise \`resamples\` for smaller standard errors.`;
  return sealResult({
    method: "Size and power of the tests of the likelihood ratio order",
    n,
    variables,
    alternative,
    measure: measure.name,
    lambda: measure.lambda,
    measureParameter: measure.parameter,
    powerSize,
    significance: level,
    probabilities: rows.map(toProbabilities),
    power: Object.fromEntries(entries),
    warnings: [
      ...groups.warnings,
      ...(isSummed ? [] : [{ code: "approximate", message }]),
      ...distortedSizes(sizes, level),
    ],
  });
}

function toProbabilities(row: ArrayLike<number>): number[] {
  const total = sum(row);
  if (total === Infinity) throw new XstatError("too-large", "The total of a row overflows. Give probabilities.");
  return Array.from(row, (value) => value / total);
}

function distortedSizes(sizes: readonly number[], level: number): Warning[] {
  const logit = (p: number): number => Math.log(p / (1 - p));
  const names = DIRECTIONAL.filter((_, k) => Math.abs(logit(sizes[k]) - logit(level)) > SIZE_TOLERANCE);
  const message = `By Dale's rule the true size is not close to ${level} for ${names.join(", ")}, so their power cannot be compared fairly. With groups of these sizes, use the p-values from \`exact\`.`;
  return names.length > 0 ? [{ code: "size-distortion", message }] : [];
}

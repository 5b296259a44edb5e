import {
  areWholeCounts,
  type ChiBarTest,
  checkConfidence,
  checkFlag,
  checkOptionNames,
  checkResampling,
  chiBarTest,
  chiSquaredUpper,
  type ExtendedNumber,
  type IntervalEstimate,
  normalUpper,
  productDifference,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Result,
  sealResult,
  simpleOrderChiBar,
  sum,
  type TableData,
  type Test,
  toExtended,
  type Variable,
  type Warning,
  withPValues,
  XstatError,
} from "@x/core";
import { cressieReadTerm } from "../kernel/cressie-read.js";
import type { MeasureFields } from "../kernel/measures.js";
import { finiteSample } from "./finite-sample.js";
import {
  chooseScaledMeasure,
  ORDER_OPTIONS,
  readTwoGroups,
  type ScaledMeasure,
  type TwoGroupOptions,
  type TwoGroups,
} from "./input.js";
import { Pooling, RANK_SUM } from "./pooling.js";
import { shareInterval } from "./share-interval.js";

/** The options of `orderTest`. */
export interface OrderOptions extends TwoGroupOptions, ResamplingOptions {
  /** Also give exact p-values, given both margins, for the five tests that have a direction. */
  readonly exact?: boolean;
  /** The level of the intervals in `shares`. The default is 0.95. */
  readonly confidence?: number;
}

/** The result of `orderTest`. Matrices keep the data's rows and columns, empty ones included. */
export interface OrderResult extends Result, MeasureFields {
  /** The groups' variable, then the outcome. */
  readonly variables: readonly Variable[];
  readonly alternative: "greater" | "less";
  /** The level of the intervals in `shares`. */
  readonly confidence: number;
  readonly tests: {
    /** G², X² and the family S: divergences of the ordered fit from the null fit. */
    readonly likelihoodRatio: ChiBarTest;
    readonly pearson: ChiBarTest;
    readonly powerDivergence: ChiBarTest;
    /** The family T. Its statistic and p-value are `null` where both its divergences may be infinite. */
    readonly divergenceDifference: Omit<ChiBarTest, "statistic"> & { readonly statistic: ExtendedNumber | null };
    /** The statistic is the sum of the first row's mid-ranks. */
    readonly wilcoxon: Test & { readonly z: number };
    /** The order against anything: a small p-value speaks against the order. */
    readonly orderFit: ChiBarTest;
    /** Equality against anything. */
    readonly unrestricted: Test;
  };
  readonly observed: readonly (readonly number[])[];
  /** If the groups are alike. */
  readonly fitted: readonly (readonly number[])[];
  /** Under the order. */
  readonly orderedFitted: readonly (readonly number[])[];
  /** Of `orderedFitted`, between neighbouring columns that are not empty. */
  readonly oddsRatios: readonly ExtendedNumber[];
  /** The second row's share of each column, with Koopman's interval; `null` in an empty column. */
  readonly shares: readonly (IntervalEstimate | null)[];
}

/**
 * Tests whether two groups are alike on an ordered outcome, against the likelihood ratio order: that the second
 * group's share rises from each category to the next (Martín, Mata and Pardo 2014).
 *
 * @example
 * const ulcer = orderTest([[11, 8, 8, 5], [6, 4, 10, 12]]);
 * ulcer.tests.likelihoodRatio.pValue; // => 0.02254193302939
 */
export function orderTest(data: TableData, options: OrderOptions = {}): OrderResult {
  checkOptionNames(options, [...ORDER_OPTIONS, "exact", "confidence", ...RESAMPLING_OPTIONS]);
  const exact = checkFlag("exact", options.exact);
  const { resamples } = checkResampling(options);
  const confidence = checkConfidence(options.confidence);
  const measure = chooseScaledMeasure(options);
  const groups = readTwoGroups(data, options);
  const { variables, alternative, rows, kept, early, late } = groups;
  requireWholeCounts(groups);

  const totals = late.map((count, j) => count + early[j]);
  const n = sum(totals);
  const pooling = new Pooling(totals, sum(late), measure).setAll(late);
  const blocks = pooling.blocks();
  const whole = blocks.map(() => ({ size: n, late: pooling.lateTotal }));
  const { weights, warnings: simulated } = simpleOrderChiBar(totals, options);
  const [likelihoodRatio, pearson, powerDivergence, difference] = [0, 1, 2, 3].map((k) => pooling.statistic(k));
  const unrestricted = deviance(groups, whole);
  const tests = {
    likelihoodRatio: chiBarTest(likelihoodRatio, weights),
    pearson: chiBarTest(pearson, weights),
    powerDivergence: chiBarTest(powerDivergence, weights),
    divergenceDifference: chiBarTest(difference, weights),
    wilcoxon: wilcoxonTest(groups, pooling),
    orderFit: chiBarTest(deviance(groups, blocks), weights.toReversed()),
    unrestricted: {
      statistic: unrestricted,
      df: kept.length - 1,
      pValue: chiSquaredUpper(unrestricted, kept.length - 1),
    },
  };
  const finite = exact || resamples ? finiteSample(groups, measure, options) : { pValues: {}, warnings: [] };
  const completed = withPValues(tests, finite.pValues);
  const isUndefined = Number.isNaN(difference);
  const fitted = fittedRows(groups, whole);
  const sizes = [sum(rows[0]), sum(rows[1])] as const;
  return sealResult({
    method: "Test of the likelihood ratio order in two groups",
    n,
    variables,
    alternative,
    measure: measure.name,
    lambda: measure.lambda,
    measureParameter: measure.parameter,
    confidence,
    tests: {
      ...completed,
      divergenceDifference: {
        ...completed.divergenceDifference,
        ...(isUndefined && { statistic: null, pValue: null }),
      },
    },
    observed: rows,
    fitted,
    orderedFitted: fittedRows(groups, blocks),
    oddsRatios: blocks.slice(1).map((block, j) => oddsRatio(blocks[j], block, alternative)),
    shares: rows[1].map((count, j) => shareInterval([rows[0][j], count], sizes, confidence)),
    warnings: [
      ...groups.warnings,
      ...simulated,
      ...smallCounts(fitted, measure, exact || resamples !== undefined),
      ...(isUndefined || powerDivergence === Infinity ? [INFINITE] : []),
      ...finite.warnings,
    ],
  });
}

type Blocks = ReturnType<Pooling["blocks"]>;

const INFINITE: Warning = {
  code: "infinite-statistic",
  message:
    "With an empty cell this divergence is infinite, so the difference of divergences does not exist, and a p-value of 0 means nothing. Keep `lambda` above −1.",
};

function requireWholeCounts({ rows, variables }: TwoGroups): void {
  if (areWholeCounts(Float64Array.from(rows.flat()))) return;
  rows.forEach((row, i) => {
    const j = row.findIndex((count) => !Number.isInteger(count));
    const reason = `The count ${row[j]} of ${variables[0].levels[i]}:${variables[1].levels[j]} is fractional, and the test needs whole counts. If the rows are probabilities, ask for power with \`powerSize\`.`;
    if (j >= 0) throw new XstatError("invalid-data", reason);
  });
  throw new XstatError("too-large", "The counts total over 2^53. Check that they are counts.");
}

/** G² of the counts from the fit that shares each column as its block is shared. */
function deviance({ early, late }: TwoGroups, blocks: Blocks): number {
  const terms = blocks.map(({ size, late: pooled }, j) => {
    const total = early[j] + late[j];
    const gap = productDifference(late[j], size, total, pooled) / size;
    return (
      cressieReadTerm(early[j], (total * (size - pooled)) / size, 0, -gap) +
      cressieReadTerm(late[j], (total * pooled) / size, 0, gap)
    );
  });
  return 2 * sum(terms);
}

function fittedRows({ rows, kept, early, late, alternative }: TwoGroups, blocks: Blocks): number[][] {
  const fitted = rows.map((row) => row.map(() => 0));
  blocks.forEach(({ size, late: pooled }, j) => {
    fitted[0][kept[j]] = ((early[j] + late[j]) * (size - pooled)) / size;
    fitted[1][kept[j]] = ((early[j] + late[j]) * pooled) / size;
  });
  return alternative === "greater" ? fitted : fitted.reverse();
}

function oddsRatio(left: Blocks[number], right: Blocks[number], alternative: "greater" | "less"): ExtendedNumber {
  if (left === right) return 1;
  const [rising, falling] = [(left.size - left.late) * right.late, left.late * (right.size - right.late)];
  return toExtended(alternative === "greater" ? rising / falling : falling / rising);
}

/** Wilcoxon (1945), with mid-ranks and no continuity correction. */
function wilcoxonTest({ rows, alternative }: TwoGroups, pooling: Pooling): Test & { z: number } {
  const excess = pooling.statistic(RANK_SUM);
  const sign = alternative === "greater" ? -1 : 1;
  const statistic = (sum(rows[0]) * (sum(pooling.totals) + 1)) / 2 + sign * excess;
  if (pooling.rankSpread === 0) return { statistic, df: null, pValue: 1, z: 0 };
  const z = excess / pooling.rankSpread;
  return { statistic, df: null, pValue: normalUpper(z), z: sign * z };
}

function smallCounts(fitted: readonly number[][], { lambda = 0 }: ScaledMeasure, isExact: boolean): Warning[] {
  const least = fitted.flat().reduce((low, mean) => (mean > 0 ? Math.min(low, mean) : low), Infinity);
  if (least >= 5) return [];
  const worse = lambda < 0 ? ", and those of a negative `lambda` far too often" : "";
  const message = `Some expected counts are under 5 (the least is ${Number(least.toPrecision(3))}), where the large-sample tests by G² reject too often${worse}. ${isExact ? "Use the exact or resampled p-values" : "Add `exact` for p-values that need no large counts"}.`;
  return [{ code: "sparse", message }];
}

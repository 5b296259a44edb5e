import {
  ALTERNATIVES,
  type Alternative,
  areWholeCounts,
  checkChoice,
  checkConfidence,
  checkFlag,
  checkOptionNames,
  checkResampling,
  chiSquaredTest,
  exactTest,
  type FinitePValues,
  finiteSamplePValues,
  fractionalCounts,
  type IntervalEstimate,
  type Ordering,
  orderByProbability,
  orderByStatistic,
  productDifference,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Result,
  sealResult,
  sparseCells,
  sum,
  type TableData,
  type TabulateOptions,
  type Test,
  toCountTable,
  type Variable,
  type Warning,
  withPValues,
  XstatError,
} from "@x/core";
import { type ByStatistic, type CountFit, type PowerDivergenceTests, powerDivergenceTests } from "@x/divergence";
import { dropEmptyLevels, expectedCounts, type TwoWay, toMatrix, toTwoWay } from "../table/two-way.js";
import { type Fourfold, fisherTest } from "./fisher.js";
import { fixedMarginsLaw, logTableProbability } from "./null-law.js";
import { conditionalOddsRatio, sampleOddsRatio, wideExactLimits } from "./odds-ratio.js";

/** The options of `independenceTest`. */
export interface IndependenceOptions extends TabulateOptions, ResamplingOptions {
  /** The Cressie–Read index of `powerDivergence`. The default is 2/3. */
  readonly lambda?: number;
  /** For a 2 × 2 table, also give Pearson's test with Yates's continuity correction. */
  readonly yates?: boolean;
  /** Also give exact p-values, given both margins, and Fisher's test beyond 2 × 2. */
  readonly exact?: boolean;
  /** The direction of Fisher's test of a 2 × 2 table; `"greater"` is an odds ratio above 1. */
  readonly alternative?: Alternative;
  /** The level of the intervals for the odds ratios. The default is 0.95. */
  readonly confidence?: number;
}

/** The result of `independenceTest`. Empty rows and columns are left out of all of it. */
export interface IndependenceResult extends Result {
  /** The rows' variable, then the columns'. */
  readonly variables: readonly Variable[];
  readonly lambda: number;
  readonly alternative: Alternative;
  readonly confidence: number;
  /** `fisher` is `null` for a 2 × 2 table whose counts are not whole. */
  readonly tests: ByStatistic<Test> & { readonly yates?: Test; readonly fisher?: Test | null };
  /** The strength of the association, from 0 to 1. */
  readonly cramersV: number;
  /** Of a 2 × 2 table, with Woolf's limits. */
  readonly oddsRatio?: IntervalEstimate;
  /** Given both margins, with exact limits; `null` if the counts are not whole. */
  readonly conditionalOddsRatio?: IntervalEstimate | null;
  readonly observed: readonly (readonly number[])[];
  /** The counts that independence leads one to expect. */
  readonly fitted: readonly (readonly number[])[];
  /** Under independence the `adjusted` ones are about standard normal. */
  readonly residuals: Readonly<Record<"pearson" | "adjusted", readonly (readonly number[])[]>>;
}

const OPTIONS = [
  "vars",
  "count",
  "levels",
  "lambda",
  "yates",
  "exact",
  "alternative",
  "confidence",
  ...RESAMPLING_OPTIONS,
] as const;

/**
 * Tests whether the rows and columns of a two-way table are related, and shows how strongly and in which cells.
 * Yates's correction is applied only on request.
 *
 * @example
 * const tea = independenceTest([[3, 1], [1, 3]]);
 * tea.tests.fisher.pValue; // => 34 / 70
 */
export function independenceTest(data: TableData, options: IndependenceOptions = {}): IndependenceResult {
  checkOptionNames(options, OPTIONS);
  const [exact, yates] = [checkFlag("exact", options.exact), checkFlag("yates", options.yates)];
  const alternative = checkChoice("alternative", options.alternative ?? "two-sided", ALTERNATIVES);
  const confidence = checkConfidence(options.confidence);
  const { resamples } = checkResampling(options);
  const given = toCountTable(data, options);
  const { table, warnings: dropped } = dropEmptyLevels(toTwoWay(given));
  const [rows, columns] = [table.rowTotals.length, table.columnTotals.length];
  const fourfold = table.counts.length === 4 ? (Array.from(table.counts) as unknown as Fourfold) : undefined;
  if (!fourfold && (yates || alternative !== "two-sided")) {
    const reason = `${yates ? "`yates`" : "A one-sided `alternative`"} needs a 2 x 2 table, but this one is ${rows} x ${columns}. Leave it out.`;
    throw new XstatError("invalid-option", reason);
  }
  const isWhole = areWholeCounts(table.counts, { exact, resamples });

  const fit = fitIndependence(table);
  const usual = powerDivergenceTests(fit, (rows - 1) * (columns - 1), { lambda: options.lambda });
  const corrected = yates ? yatesOrdering(fit) : undefined;
  const asymptotic = { ...usual.tests, ...(corrected && { yates: chiSquaredTest(corrected.observed, 1) }) };
  const direct = fourfold && (isWhole ? fisherTest(fourfold, alternative) : null);
  const finite =
    exact || resamples
      ? finiteSample(table, fit, usual, { yates: corrected, fisher: direct }, { ...options, alternative })
      : undefined;
  const fisher = finite?.fisher ?? direct;

  const advice =
    fisher?.pValue === undefined || fisher.pValue === null
      ? "Add `exact` for p-values that need no large counts."
      : "Use Fisher's test, or the p-values from `exact`.";
  const sparse = sparseCells(fit.expected, advice);
  return sealResult({
    method: "Test of independence in a two-way table",
    n: table.total,
    variables: table.variables,
    lambda: usual.lambda,
    alternative,
    confidence,
    tests: { ...withPValues(asymptotic, finite?.pValues ?? {}), fisher },
    cramersV: Math.min(
      1,
      Math.sqrt(Number(usual.tests.pearson.statistic) / (table.total * (Math.min(rows, columns) - 1))),
    ),
    oddsRatio: fourfold && sampleOddsRatio(fourfold, confidence),
    conditionalOddsRatio: fourfold && (isWhole ? conditionalOddsRatio(fourfold, confidence) : null),
    observed: toMatrix(table.counts, table),
    fitted: toMatrix(fit.expected, table),
    residuals: residualsOf(table, fit),
    warnings: [
      ...(given.warnings ?? []),
      ...dropped,
      ...fractionalCounts(table.counts, "survey chisq"),
      ...(fourfold && table.total > 2 ** 53 ? [TOO_LARGE] : []),
      ...sparse,
      ...(fourfold && isWhole && sparse.length === 0 ? wideExactLimits(fourfold, confidence) : []),
      ...usual.warnings,
      ...(finite?.warnings ?? []),
    ],
  });
}

const TOO_LARGE: Warning = {
  code: "too-large",
  message:
    "Fisher's test and the conditional odds ratio are left out, since the counts total over 2^53. Use the chi-square tests.",
};

function fitIndependence(table: TwoWay): Required<CountFit> {
  const { counts, rowTotals, columnTotals, total } = table;
  const gaps = new Float64Array(counts.length);
  for (let i = 0, cell = 0; i < rowTotals.length; i++) {
    for (let j = 0; j < columnTotals.length; j++, cell++) {
      gaps[cell] = productDifference(counts[cell], total, rowTotals[i], columnTotals[j]) / total;
    }
  }
  return { observed: counts, expected: expectedCounts(table), gaps };
}

function residualsOf(table: TwoWay, { expected, gaps }: Required<CountFit>): IndependenceResult["residuals"] {
  const othersShare = (totals: Float64Array): Float64Array =>
    totals.map(
      (own, k) => (own > 0.9 * table.total ? sum(totals.filter((_, l) => l !== k)) : table.total - own) / table.total,
    );
  const [down, across] = [othersShare(table.rowTotals), othersShare(table.columnTotals)];
  const [pearson, adjusted] = [new Float64Array(gaps.length), new Float64Array(gaps.length)];
  for (let i = 0, cell = 0; i < down.length; i++) {
    for (let j = 0; j < across.length; j++, cell++) {
      pearson[cell] = gaps[cell] / Math.sqrt(expected[cell]);
      adjusted[cell] = pearson[cell] / Math.sqrt(down[i] * across[j]);
    }
  }
  return { pearson: toMatrix(pearson, table), adjusted: toMatrix(adjusted, table) };
}

/** The correction stops at 0: past it, a nearly perfect fit would turn significant. */
function yatesOrdering({ observed, expected, gaps }: Required<CountFit>): Ordering {
  return orderByStatistic(
    (cell, count) => Math.max(0, Math.abs(count - observed[cell] + gaps[cell]) - 0.5) ** 2 / expected[cell],
    observed,
  );
}

function finiteSample(
  table: TwoWay,
  { expected }: CountFit,
  usual: PowerDivergenceTests,
  { yates, fisher }: { yates?: Ordering; fisher?: Test | null },
  options: IndependenceOptions,
): { pValues: Record<string, FinitePValues>; fisher: Test; warnings: Warning[] } {
  const byProbability = orderByProbability(expected, table.counts);
  const logObserved = logTableProbability(table, byProbability);
  // One-sided, Fisher's test ranks tables by n11, or by n12 for the other side.
  const corner = options.alternative === "greater" ? 0 : 1;
  const byCorner: Ordering = {
    term: (cell, count) => (cell === corner ? count : 0),
    observed: table.counts[corner],
    threshold: table.counts[corner] - 0.5,
  };
  const orderings = {
    ...usual.orderings(),
    ...(yates && { yates }),
    fisher: options.alternative === "two-sided" ? byProbability : byCorner,
  };
  // An infinite statistic ranks tables as one at λ = −1 does: by whether they are infinite too.
  const lambda = usual.tests.powerDivergence.statistic === "Infinity" ? -1 : usual.lambda;
  const law = fixedMarginsLaw(table, expected, logObserved, {
    pearson: 1,
    likelihoodRatio: 0,
    powerDivergence: lambda,
  });
  const exactTail = (ordering: Ordering, name: string): number | null =>
    fisher && name === "fisher" ? fisher.pValue : law.exactTail(ordering, name);
  const { pValues, warnings } = finiteSamplePValues(
    orderings as Record<string, Ordering>,
    { ...law, exactTail },
    options,
  );
  const { resampledPValue } = pValues.fisher;
  return {
    pValues,
    warnings,
    fisher: fisher ? { ...fisher, resampledPValue } : exactTest(Math.exp(logObserved), pValues.fisher),
  };
}

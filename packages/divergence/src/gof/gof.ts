import {
  areWholeCounts,
  chainTail,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  exactTest,
  finiteSamplePValues,
  fractionalCounts,
  logPoissonProbability,
  multinomialSampler,
  type Ordering,
  orderByProbability,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Result,
  sealResult,
  sparseCells,
  sum,
  type Test,
  type Variable,
  type Warning,
  withPValues,
  XstatError,
} from "@x/core";
import { type ByStatistic, type PowerDivergenceOptions, UsualStatistics } from "../kernel/count-tests.js";
import { doublesList } from "../kernel/long-lists.js";
import { type Amounts, equalAmounts, forEachRun, pairShares, type Shares, totalAmounts } from "../kernel/shares.js";
import { type CellOptions, type GoodnessOfFitData, isNaturalTotal, readCells } from "./input.js";

/** The options of `goodnessOfFitTest`. */
export interface GoodnessOfFitOptions extends CellOptions, PowerDivergenceOptions, ResamplingOptions {
  /** How many parameters were fitted to get the expected values. Each costs a degree of freedom. */
  readonly parameterCount?: number;
  /** Also give exact p-values, and the test that ranks outcomes by their probability. */
  readonly exact?: boolean;
}

/** The result of `goodnessOfFitTest`. Lists have one entry a cell. */
export interface GoodnessOfFitResult extends Result {
  /** The names of the cells, where the data had any. */
  readonly variables?: readonly Variable[];
  /** The index of `powerDivergence`. */
  readonly lambda: number;
  readonly penalty?: number;
  /** `multinomial` comes with `exact`; its statistic is the probability of the observed counts. */
  readonly tests: ByStatistic<Test> & { readonly multinomial?: Test };
  readonly observed: readonly number[];
  readonly fitted: readonly number[];
  /** `null` in a cell that cannot occur. */
  readonly residuals: Readonly<Record<"pearson" | "adjusted", readonly (number | null)[]>>;
}

const OPTIONS = [
  "vars",
  "count",
  "levels",
  "expected",
  "parameterCount",
  "lambda",
  "penalty",
  "exact",
  ...RESAMPLING_OPTIONS,
] as const;

/**
 * Tests whether counts fit stated proportions, by Pearson's X², the likelihood ratio and the power divergence of
 * Cressie and Read (1984).
 *
 * @example
 * const peas = goodnessOfFitTest([315, 108, 101, 32], { expected: [9, 3, 3, 1] });
 * peas.tests.pearson.statistic; // => 0.4700239808153
 */
export function goodnessOfFitTest(data: GoodnessOfFitData, options: GoodnessOfFitOptions = {}): GoodnessOfFitResult {
  checkOptionNames(options, OPTIONS);
  const exact = checkFlag("exact", options.exact);
  const { resamples } = checkResampling(options);
  const { variables, counts, weights, warnings } = readCells(data, options);
  const mask = weights?.includes(0) ? weights : undefined;
  const possible = (values: Float64Array): Float64Array => (mask ? values.filter((_, i) => mask[i] > 0) : values);
  const observed = totalAmounts(possible(counts), "counts");
  const prior = weights ? totalAmounts(possible(weights), "expected values") : equalAmounts(counts.length);
  const df = degreesOfFreedom(observed.values.length, options);
  if (exact || resamples) areWholeCounts(counts, { exact, resamples });

  const { lambda, penalty } = options;
  const statistics = new UsualStatistics({ lambda, penalty });
  const { seen, fitted, pearson, adjusted } = compareCells(observed, prior, statistics);
  const usual = statistics.tests(df);
  const finite =
    exact || resamples
      ? finiteSampleTests(usual.tests, statistics, pairShares(observed, prior, observed.total), options)
      : { tests: usual.tests, warnings: [] };

  const isRescaled = options.expected !== undefined && !isNaturalTotal(prior.total, observed.total);
  const rescaled = `The expected values total ${Number(prior.total.toPrecision(10))}, which is neither 1 nor n. They were taken as ratios.`;
  return sealResult({
    method: "Power-divergence test of goodness of fit",
    n: observed.total,
    variables,
    lambda: usual.lambda,
    penalty,
    tests: finite.tests,
    observed: restore(seen, mask, 0),
    fitted: restore(fitted, mask, 0),
    residuals: { pearson: restore(pearson, mask, null), adjusted: restore(adjusted, mask, null) },
    warnings: [
      ...warnings,
      ...(isRescaled ? [{ code: "rescaled", message: rescaled }] : []),
      ...fractionalCounts(counts, "survey gof"),
      ...sparseCells(fitted, exact ? "Use those from `exact`." : "Add `exact` for p-values that need no large counts."),
      ...usual.warnings,
      ...finite.warnings,
    ],
  });
}

function degreesOfFreedom(cells: number, { parameterCount = 0, exact, resamples }: GoodnessOfFitOptions): number {
  checkNumber("parameterCount", parameterCount, { whole: true, atLeast: 0 });
  if (parameterCount > 0 && (exact || resamples)) {
    const reason = `\`${exact ? "exact" : "resamples"}\` does not go with \`parameterCount\`: the parameters would have to be fitted again for every outcome. Leave one out.`;
    throw new XstatError("invalid-option", reason);
  }
  if (cells - 1 - parameterCount >= 1) return cells - 1 - parameterCount;
  const remedy =
    parameterCount > 0 ? "Give more cells, or lower `parameterCount`." : "Give at least two cells that can occur.";
  throw new XstatError(
    "degenerate-data",
    `With ${cells} possible ${cells === 1 ? "cell" : "cells"} no degrees of freedom are left (df < 1). ${remedy}`,
  );
}

function finiteSampleTests(
  tests: ByStatistic<Test>,
  statistics: UsualStatistics,
  { p: counts, q: means, gaps }: Shares,
  options: GoodnessOfFitOptions,
): { tests: GoodnessOfFitResult["tests"]; warnings: Warning[] } {
  const n = sum(counts);
  const byProbability = orderByProbability(means, counts);
  const orderings: Record<string, Ordering> = {
    ...statistics.orderings({ observed: counts, expected: means, gaps }),
    ...(options.exact && { multinomial: byProbability }),
  };
  const exactTail = (ordering: Ordering): number | null =>
    chainTail(counts, { sizes: means, logProbability: logPoissonProbability }, ordering);
  const { pValues, warnings } = finiteSamplePValues(
    orderings,
    { means, draw: multinomialSampler(n, means), exactTail },
    options,
  );
  const statistic = Math.exp(-byProbability.observed - logPoissonProbability(n, n));
  const multinomial = options.exact ? exactTest(statistic, pValues.multinomial) : undefined;
  return { tests: { ...withPValues(tests, pValues), multinomial }, warnings };
}

/** The lists of the result, in one pass that also adds the cells to `statistics`. */
function compareCells(
  observed: Amounts,
  prior: Amounts,
  statistics: UsualStatistics,
): Record<"seen" | "fitted" | "pearson" | "adjusted", number[]> {
  const n = observed.total;
  const [seen, fitted, pearson, adjusted] = [0, 1, 2, 3].map(() => doublesList(observed.values.length));
  // Subtraction would lose the little that a dominant cell leaves to the others.
  const shareBeside = (cell: number): number => sum(prior.values.filter((_, j) => j !== cell)) / prior.total;
  forEachRun(observed, prior, { size: n }, ({ p, q, gaps }, start) => {
    statistics.add({ observed: p, expected: q, gaps });
    for (let i = 0; i < q.length; i++) {
      const residual = gaps[i] / Math.sqrt(q[i]);
      if (!(q[i] > 0)) refuseVanishing();
      seen[start + i] = p[i];
      fitted[start + i] = q[i];
      pearson[start + i] = residual;
      adjusted[start + i] = residual / Math.sqrt(q[i] > 0.9 * n ? shareBeside(start + i) : (n - q[i]) / n);
    }
  });
  return { seen, fitted, pearson, adjusted };
}

function refuseVanishing(): never {
  const reason =
    "An expected count is too near 0 to be represented. Check `expected`, or merge that cell with another.";
  throw new XstatError("degenerate-data", reason);
}

/** Values of the cells of positive weight, put back among all cells. */
function restore<T>(values: number[], weights: Float64Array | undefined, filler: T): (number | T)[] {
  let next = 0;
  return weights ? Array.from(weights, (weight) => (weight > 0 ? values[next++] : filler)) : values;
}

import {
  areWholeCounts,
  type ChiBarTest,
  checkChoice,
  checkOptionNames,
  checkResampling,
  chiBarTest,
  normalUpper,
  notConverged,
  requireLevelOrder,
  sealResult,
  type TableData,
  type Test,
  type Warning,
  withPValues,
  XstatError,
} from "@x/core";
import { fitQuasiIndependence, type QuasiFit } from "../quasi-independence/fit.js";
import { readIncompleteTable } from "../quasi-independence/input.js";
import { QUASI_OPTIONS, type QuasiIndependenceOptions } from "../quasi-independence/quasi-independence.js";
import {
  powerDivergence,
  resampleQuasiIndependence,
  type Statistics,
  usualStatistics,
} from "../quasi-independence/resample.js";
import { type QuasiIndependenceResult, summariseFit } from "../quasi-independence/summary.js";
import { mapCells, type OpenCells } from "../table/open-cells.js";
import { adjacentSquares, orientedCells } from "./contrasts.js";
import { fitOrdered } from "./ordered-fit.js";
import { type ConeScore, orderedScore, trendScore, tsaiSenScore } from "./scores.js";
import { findStaircase, type Staircase } from "./staircase.js";

/** The options of `triangularTest`. */
export interface TriangularOptions extends QuasiIndependenceOptions {
  /**
   * `"greater"`: every local odds ratio is at least 1; `"less"`: at most 1. The default is `"less"` where the upper
   * left or lower right corner is missing, and `"greater"` otherwise.
   */
  readonly alternative?: "greater" | "less";
}

/** The result of `triangularTest`. */
export interface TriangularResult extends QuasiIndependenceResult {
  readonly alternative: "greater" | "less";
  readonly tests: QuasiIndependenceResult["tests"] & {
    /** The score test against the order: the one to read first. */
    readonly orderedScore: ChiBarTest;
    /** G² of quasi-independence less that of `orderedFitted`. */
    readonly orderedLikelihoodRatio: ChiBarTest;
    /** As published. It is `null` but for a full triangle with a positive fit throughout, and the default direction. */
    readonly tsaiSen: ChiBarTest | null;
    /** Of uniform association; the statistic is standard normal. */
    readonly trend: Test;
  };
  /** The maximum likelihood fit under the order. */
  readonly orderedFitted: readonly (readonly number[])[];
}

/** Local odds ratios. The published statistic has a dense covariance, and so a lower limit. */
const MOST_CONTRASTS = { ordered: 1500, published: 300 };

/**
 * Tests quasi-independence against a monotone association, in an ordered table that is complete or whose structural
 * zeros fill one corner (Tsai and Sen 1995, corrected). Read `orderedScore` first.
 *
 * @example
 * const { tests } = triangularTest([[4, 15, 3], ["-", 6, 12], ["-", "-", 5]]);
 * tests.orderedScore.pValue; // => tests.pearson.pValue / 2
 */
export function triangularTest(data: TableData, options: TriangularOptions = {}): TriangularResult {
  checkOptionNames(options, [...QUASI_OPTIONS, "alternative"]);
  const { resamples } = checkResampling(options);
  const table = readIncompleteTable(data, options);
  const { counts, width } = table;
  for (const variable of table.variables) requireLevelOrder(variable, data, options);
  if (resamples) areWholeCounts(counts, { resamples });
  const staircase = findStaircase(table);
  const alternative = checkChoice("alternative", options.alternative ?? staircase.alternative, ["greater", "less"]);

  const fit = fitQuasiIndependence(table);
  checkContrastCount(fit.df);
  const summary = summariseFit(table, fit, options);
  const grids = fit.blocks.map((block) => orientedCells(block, width, alternative));
  const squares = grids.flatMap((grid) => adjacentSquares(grid, table));
  const ordered = fitOrdered(counts, fit.fitted, grids, squares);
  const drop = powerDivergence(counts, fit.fitted, 0) - powerDivergence(counts, ordered.fitted, 0);

  const [score, trend] = [orderedScore(squares, fit.fitted), trendScore(fit, alternative)];
  const published = alternative === staircase.alternative ? publishedScore(table, staircase, fit) : { warnings: [] };
  const tsaiSen = published.score;
  const law = score.law(options);
  const [statistic, z] = [score.statistic(counts), trend(counts)];

  const usual = usualStatistics(summary.lambda);
  const statistics: Statistics = (drawn, fitted) => ({
    ...usual(drawn, fitted),
    orderedScore: score.statistic(drawn),
    trend: trend(drawn),
    ...(tsaiSen && { tsaiSen: tsaiSen.statistic(drawn) }),
  });
  const pValues = resamples ? resampleQuasiIndependence(table, fit, statistics, resamples, options) : {};
  const tests = {
    orderedScore: chiBarTest(statistic, law.weights),
    // The two statistics are 0 together, and the difference of deviances would leave rounding error.
    orderedLikelihoodRatio: chiBarTest(statistic === 0 ? 0 : Math.max(0, drop), law.weights),
    trend: { statistic: z, df: null, pValue: normalUpper(z) },
    ...(tsaiSen && {
      tsaiSen: chiBarTest(tsaiSen.statistic(counts), tsaiSen.law(options).weights),
    }),
    ...summary.tests,
  };
  const completed = withPValues(tests, pValues);
  return sealResult({
    method: "Test of quasi-independence against a monotone association",
    ...summary,
    alternative,
    tests: { ...completed, tsaiSen: completed.tsaiSen ?? null },
    orderedFitted: mapCells(table, (cell) => ordered.fitted[cell]),
    converged: fit.converged && ordered.converged,
    iterations: ordered.iterations,
    warnings: [
      ...summary.warnings,
      ...law.warnings,
      ...published.warnings,
      ...notConverged(ordered, "This affects only the ordered fit and its likelihood ratio."),
    ],
  });
}

function checkContrastCount(count: number): void {
  if (count === 0) {
    const reason =
      "There is nothing to test in this triangular table: its margins fix every count. Use table quasi-independence to see the fit.";
    throw new XstatError("degenerate-data", reason);
  }
  if (count > MOST_CONTRASTS.ordered) {
    const reason = `The table has ${count} local odds ratios, and the limit is ${MOST_CONTRASTS.ordered}. Merge neighbouring levels, or use table quasi-independence.`;
    throw new XstatError("too-large", reason);
  }
}

function publishedScore(
  { width, open }: OpenCells,
  staircase: Staircase,
  fit: QuasiFit,
): { score?: ConeScore; warnings: Warning[] } {
  const isAllLive = open.every((isOpen, cell) => !isOpen || fit.fitted[cell] > 0);
  if (!staircase.isTriangle || !isAllLive) return { warnings: [] };
  const score = fit.df <= MOST_CONTRASTS.published && tsaiSenScore(staircase, width, fit.fitted);
  if (score) return { score, warnings: [] };
  const message = `Tsai and Sen's statistic is left out: it needs at most ${MOST_CONTRASTS.published} local odds ratios, and expected counts that are not vastly unequal.`;
  return { warnings: [{ code: "too-large", message }] };
}

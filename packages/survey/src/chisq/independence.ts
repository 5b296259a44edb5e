import {
  checkChoice,
  checkConfidence,
  checkOptionNames,
  chiSquaredTest,
  sealResult,
  sum,
  type Test,
  toRows,
  XstatError,
} from "@x/core";
import {
  adjustedResiduals,
  EVALUATE_AT,
  EVALUATED_AT_NULL,
  fitDesignEffects,
  waldStatistic,
} from "../rao-scott/design-effects.js";
import { type Span, spanOf } from "../rao-scott/projection.js";
import { discrepancies, sparseEffective } from "../rao-scott/statistics.js";
import { type RaoScott, type RaoScottTests, raoScottTests } from "../rao-scott/tests.js";
import type { CellTable } from "../table/given.js";
import { readTable, requireLevels, type SurveyTableData, TABLE_OPTIONS } from "../table/table.js";
import { allocate, mapRoot, variancesOf } from "../variance/root.js";
import {
  cellDesignEffects,
  describeShares,
  type EstimatedShares,
  type SurveyTestOptions,
  type SurveyTestResult,
  variationOf,
} from "./cells.js";

type Grid<Entry = number> = readonly (readonly Entry[])[];

/** The options of `surveyIndependenceTest`. The design effects are by default at the observed proportions. */
export type SurveyIndependenceOptions = SurveyTestOptions;

/** The result of `surveyIndependenceTest`. Its own `proportions` are shares of the whole table. */
export interface SurveyIndependenceResult
  extends SurveyTestResult,
    EstimatedShares<Grid>,
    RaoScott<RaoScottTests & { readonly pearsonMarginal: Test | null }> {
  /** The coefficient of variation of the generalised design effects. */
  readonly designEffectVariation: number;
  /** The unweighted and the weighted counts. Absent without microdata. */
  readonly observed?: Grid;
  readonly totals?: Grid;
  /** The shares of the cells under independence. */
  readonly nullProportions: Grid;
  readonly designEffects: Grid<number | null>;
  /** The shares within each row, and within each column. */
  readonly withinRows: EstimatedShares<Grid>;
  readonly withinColumns: EstimatedShares<Grid>;
  readonly residuals: { readonly adjusted: Grid<number | null> };
}

/** The rows or the columns of a table. */
interface Margin {
  readonly shares: Float64Array;
  of(cell: number): number;
  /** The sums of a list over the cells of each row or column. */
  add(cells: ArrayLike<number>): Float64Array;
}

/**
 * Tests whether two categorical variables are independent in the population behind a complex sample, by the
 * corrections of Rao and Scott (1987) and by Wald tests. `tests.pearsonF` is the default of R and Stata.
 *
 * @example
 * const sample = { a: [1, 1, 1, 1, 2, 2, 2, 2], b: [1, 1, 1, 2, 1, 2, 2, 2] };
 * surveyIndependenceTest(sample, { vars: ["a", "b"] }).meanDesignEffect; // => 8 / 7
 */
export function surveyIndependenceTest(
  data: SurveyTableData,
  options: SurveyIndependenceOptions = {},
): SurveyIndependenceResult {
  checkOptionNames(options, [...TABLE_OPTIONS, "evaluateAt", "confidence"]);
  const confidence = checkConfidence(options.confidence);
  const wanted = checkChoice("evaluateAt", options.evaluateAt ?? "alternative", EVALUATE_AT);
  const table = readTable(data, options);
  const { variables, proportions, root, n, designDf, sample } = table;
  if (variables.length !== 2) {
    const reason = `A test of independence needs two variables in \`vars\`, but there ${variables.length === 1 ? "is 1. For one, use survey gof" : `are ${variables.length}. For more, use survey loglinear`}.`;
    throw new XstatError("invalid-option", reason);
  }
  requireLevels(table);
  const width = variables[1].levels.length;
  const rows = marginOf(proportions, variables[0].levels.length, (cell) => Math.floor(cell / width));
  const columns = marginOf(proportions, width, (cell) => cell % width);
  const expected = proportions.map((_, cell) => rows.shares[rows.of(cell)] * columns.shares[columns.of(cell)]);
  const gaps = proportions.map((p, cell) => p - expected[cell]);

  const model = mainEffects(rows, columns);
  const atObserved = wanted === "alternative" ? fitDesignEffects(root, n, proportions, model) : null;
  const eigenvalues = atObserved ?? fitDesignEffects(root, n, expected, model) ?? [];
  const statistics = discrepancies(proportions, expected, n);
  const wald = waldOnTotals(gaps, gapRoot(sample?.totalsRoot ?? root, rows, columns, Boolean(sample)), width);
  const { warnings, ...family } = raoScottTests({ ...statistics, wald, eigenvalues, designDf });
  const marginal = marginalDesignEffect(table, rows, columns) / eigenvalues.length;
  const noMarginal =
    "The test from cell and marginal design effects does not exist, since its correction is not positive.";

  const cells = describeShares(proportions, root, () => n, table, confidence);
  const gapVariances = variancesOf(gapRoot(root, rows, columns, false), gaps.length);
  return sealResult({
    method: "Rao–Scott test of independence",
    n,
    design: sample?.design,
    designDf,
    variables,
    evaluateAt: atObserved ? "alternative" : "null",
    confidence,
    ...family,
    tests: {
      ...family.tests,
      pearsonMarginal: marginal > 1e-12 ? chiSquaredTest(statistics.pearson / marginal, eigenvalues.length) : null,
    },
    designEffectVariation: variationOf(family.eigenvalues, family.meanDesignEffect),
    observed: sample && toRows(sample.observed, width),
    totals: sample && toRows(sample.totals, width),
    ...asGrids(cells, width),
    nullProportions: toRows(expected, width),
    designEffects: toRows(cellDesignEffects(cells, n), width),
    withinRows: asGrids(sharesWithin(rows, table, confidence), width),
    withinColumns: asGrids(sharesWithin(columns, table, confidence), width),
    residuals: {
      adjusted: toRows(
        adjustedResiduals(
          gaps,
          gapVariances,
          expected.map((e) => e / n),
        ),
        width,
      ),
    },
    warnings: [
      ...table.warnings,
      ...(wanted === "alternative" && !atObserved ? [{ ...EVALUATED_AT_NULL }] : []),
      ...warnings,
      ...(marginal > 1e-12 ? [] : [{ code: "undefined-result", message: noMarginal }]),
      ...sparseEffective(expected, n, family.meanDesignEffect),
    ],
  });
}

function marginOf(proportions: Float64Array, count: number, of: Margin["of"]): Margin {
  const add = (cells: ArrayLike<number>): Float64Array => {
    const sums = new Float64Array(count);
    for (let cell = 0; cell < cells.length; cell++) sums[of(cell)] += cells[cell];
    return sums;
  };
  return { shares: add(proportions), of, add };
}

/** An indicator for each row, and for each column but the first. */
function mainEffects(rows: Margin, columns: Margin): Span {
  const [height, width] = [rows.shares.length, columns.shares.length];
  const cells = height * width;
  const all = allocate(height + width - 1, cells);
  for (let cell = 0; cell < cells; cell++) {
    all[rows.of(cell) * cells + cell] = 1;
    if (columns.of(cell) > 0) all[(height + columns.of(cell) - 1) * cells + cell] = 1;
  }
  return spanOf(Array.from({ length: height + width - 1 }, (_, j) => all.subarray(j * cells, (j + 1) * cells)));
}

/** The root for the gaps from independence, by the delta method: N_ij − N_i·N_·j/N for totals, and with N = 1 if not. */
function gapRoot(root: Float64Array, rows: Margin, columns: Margin, areTotals: boolean): Float64Array {
  const count = rows.shares.length * columns.shares.length;
  return mapRoot(root, count, count, (change, into) => {
    const [inRows, inColumns, overall] = [rows.add(change), columns.add(change), areTotals ? sum(change) : 0];
    for (let cell = 0; cell < count; cell++) {
      const i = rows.of(cell);
      const j = columns.of(cell);
      into[cell] =
        change[cell] - inRows[i] * columns.shares[j] - rows.shares[i] * (inColumns[j] - overall * columns.shares[j]);
    }
  });
}

/** The gaps of the first row and column follow from the others. */
function waldOnTotals(gaps: Float64Array, root: Float64Array, width: number): number | null {
  const isFree = (_: number, cell: number): boolean => cell >= width && cell % width > 0;
  const free = gaps.filter(isFree);
  return waldStatistic(
    free,
    mapRoot(root, gaps.length, free.length, (row, into) => into.set(row.filter(isFree))),
  );
}

/** The sum of the design effects by (2.4) of Rao and Scott (1987), which needs only cell and marginal variances. */
function marginalDesignEffect({ proportions, root, n }: CellTable, rows: Margin, columns: Margin): number {
  const relative = (shares: Float64Array, ofShares: Float64Array): number =>
    sum(variancesOf(ofShares, shares.length).map((variance, i) => (shares[i] > 0 ? variance / shares[i] : 0)));
  const [ofRows, ofColumns] = [rows, columns].map(({ shares, add }) =>
    relative(
      shares,
      mapRoot(root, proportions.length, shares.length, (row, into) => into.set(add(row))),
    ),
  );
  return n * (relative(proportions, root) - ofRows - ofColumns);
}

function sharesWithin(margin: Margin, table: CellTable, confidence: number): EstimatedShares<number[]> {
  const { proportions, root, sample, n } = table;
  const shares = proportions.map((p, cell) => p / margin.shares[margin.of(cell)]);
  const sizes = sample ? margin.add(sample.observed) : margin.shares.map((share) => n * share);
  const ofShares = mapRoot(root, shares.length, shares.length, (change, into) => {
    const sums = margin.add(change);
    for (let cell = 0; cell < shares.length; cell++) {
      into[cell] = (change[cell] - shares[cell] * sums[margin.of(cell)]) / margin.shares[margin.of(cell)];
    }
  });
  return describeShares(shares, ofShares, (cell) => sizes[margin.of(cell)], table, confidence);
}

function asGrids(
  { proportions, standardErrors, lower, upper }: EstimatedShares<number[]>,
  width: number,
): EstimatedShares<Grid> {
  return {
    proportions: toRows(proportions, width),
    standardErrors: toRows(standardErrors, width),
    lower: toRows(lower, width),
    upper: toRows(upper, width),
  };
}

import {
  type Count,
  cellLabel,
  fractionalCounts,
  notConverged,
  quoteList,
  type Result,
  type Test,
  type Variable,
  type Warning,
} from "@x/core";
import { type ByStatistic, powerDivergenceTests } from "@x/divergence";
import { sparseFit } from "../table/cells.js";
import { mapCells, observedRows, pearsonResiduals } from "../table/open-cells.js";
import { AdditiveModel } from "./additive.js";
import type { Block } from "./blocks.js";
import type { CellFit, QuasiFit } from "./fit.js";
import type { IncompleteTable } from "./input.js";

/** Rows and columns that share no cell of positive fit with the others, and so have a test of their own. */
export interface QuasiIndependenceBlock {
  readonly rows: readonly string[];
  readonly columns: readonly string[];
  readonly tests: ByStatistic<Test>;
}

/** The result of `quasiIndependenceTest`. Matrices keep all rows and columns of the data, in their order. */
export interface QuasiIndependenceResult extends Result {
  /** The rows' variable, then the columns'. */
  readonly variables: readonly Variable[];
  /** The index of `powerDivergence`. */
  readonly lambda: number;
  readonly tests: ByStatistic<Test>;
  /** In the order of their first rows. */
  readonly blocks: readonly QuasiIndependenceBlock[];
  /** "-" in the cells that cannot occur or were set aside. */
  readonly observed: readonly (readonly Count[])[];
  readonly fitted: readonly (readonly number[])[];
  /** `null` where the fit is 0; an adjusted one also where the margins fix the count. */
  readonly residuals: Readonly<Record<"pearson" | "adjusted", readonly (readonly (number | null)[])[]>>;
  readonly converged: boolean;
  readonly iterations: number;
}

/** The tests, residuals and warnings of a fit. */
export function summariseFit(
  table: IncompleteTable,
  fit: QuasiFit,
  options: { readonly lambda?: number },
): Omit<QuasiIndependenceResult, "method"> {
  const { variables, counts } = table;
  const { fitted, blocks, converged, iterations } = fit;
  const testsOf = (observed: Float64Array, expected: Float64Array, df: number) =>
    powerDivergenceTests({ observed, expected }, df, { lambda: options.lambda });
  const { lambda, tests, warnings } = testsOf(counts, fitted, fit.df);
  const adjusted = new Float64Array(counts.length).fill(Number.NaN);
  for (const block of blocks) writeAdjustedResiduals(block, adjusted);
  const copy = (): ByStatistic<Test> => ({
    pearson: { ...tests.pearson },
    likelihoodRatio: { ...tests.likelihoodRatio },
    powerDivergence: { ...tests.powerDivergence },
  });
  return {
    n: table.total,
    variables,
    lambda,
    tests,
    blocks: blocks.map((block) => ({
      rows: block.rows.map((i) => variables[0].levels[i]),
      columns: block.columns.map((j) => variables[1].levels[j]),
      tests: blocks.length === 1 ? copy() : testsOf(block.counts, block.fitted, block.df).tests,
    })),
    observed: observedRows(table),
    fitted: mapCells(table, (cell) => fitted[cell]),
    residuals: {
      pearson: pearsonResiduals(table, fitted),
      adjusted: mapCells(table, (cell) => (Number.isNaN(adjusted[cell]) ? null : adjusted[cell])),
    },
    converged,
    iterations,
    warnings: [
      ...table.warnings,
      ...fractionalCounts(counts, "survey loglinear"),
      ...vanishingCells(table, fitted),
      ...(fit.df > 0 ? sparseFit(fitted) : []),
      ...warnings,
      ...notConverged(fit),
    ],
  };
}

function writeAdjustedResiduals(block: Block & CellFit, adjusted: Float64Array): void {
  const { width, counts, open, fitted, cells, df } = block;
  if (df === 0) return;
  const leverages = new AdditiveModel(fitted, width).leverages();
  // A leverage of 1 depends on the pattern alone. With equal weights all others are at least 1/(lines) away from it.
  let plain: Float64Array | undefined;
  for (let cell = 0; cell < cells.length; cell++) {
    if (!open[cell]) continue;
    const rest = 1 - leverages[cell];
    if (rest < 1e-4) {
      plain ??= new AdditiveModel(new Float64Array(open), width).leverages();
      if (1 - plain[cell] < 1e-8 || rest < 1e-13) continue;
    }
    adjusted[cells[cell]] = (counts[cell] - fitted[cell]) / Math.sqrt(fitted[cell] * rest);
  }
}

function vanishingCells({ variables, open }: IncompleteTable, fitted: Float64Array): Warning[] {
  const cells: number[] = [];
  for (let cell = 0; cell < open.length; cell++) if (open[cell] && fitted[cell] === 0) cells.push(cell);
  if (cells.length === 0) return [];
  const names = quoteList(cells.map((cell, k) => (k < 8 ? cellLabel(variables, cell) : "")));
  const message = `The margins force a fit of 0 in open cells, which therefore add no df: ${names}.`;
  return [{ code: "boundary", message }];
}

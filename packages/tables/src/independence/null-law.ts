import {
  chainTail,
  fixedMarginsSampler,
  logBinomialProbability,
  logPoissonProbability,
  type NullLaw,
  networkTail,
  type Ordering,
  sum,
} from "@x/core";
import { type TwoWay, withMargins } from "../table/two-way.js";
import { scoreByProbability, scoreByStatistic } from "./scoring.js";

/** In merged paths of about 50 ns. Fisher's test is the one that most users ask for, so it gets the most. */
const BUDGETS = { fisher: 2e8, divergence: 4e7 };

/** The log probability of a table given its margins, from its ordering by probability. */
export function logTableProbability({ rowTotals, columnTotals, total }: TwoWay, byProbability: Ordering): number {
  const logPeaks = (totals: Float64Array): number => sum(totals.map((count) => logPoissonProbability(count, count)));
  return logPoissonProbability(total, total) - logPeaks(rowTotals) - logPeaks(columnTotals) - byProbability.observed;
}

/** The law of tables with these margins and no association. `lambdas` has the index of each power divergence. */
export function fixedMarginsLaw(
  table: TwoWay,
  means: Float64Array,
  logObserved: number,
  lambdas: Readonly<Record<string, number>>,
): NullLaw<string> {
  const exactTail = (ordering: Ordering, name: string): number | null => {
    const { arranged, cells } = arrange(table);
    const moved: Ordering = { ...ordering, term: (cell, count) => ordering.term(cells[cell], count) };
    if (arranged.rowTotals.length === 2) return twoRowTail(arranged, moved);
    if (name in lambdas)
      return networkTail(arranged, scoreByStatistic(arranged, moved, lambdas[name]), logObserved, BUDGETS.divergence);
    return networkTail(arranged, scoreByProbability(arranged, logObserved), logObserved, BUDGETS.fisher);
  };
  return { means, draw: fixedMarginsSampler(table.rowTotals, table.columnTotals), exactTail };
}

/** The table with the shorter side as rows and both margins rising, and where each of its cells came from. */
function arrange({ variables, counts, rowTotals, columnTotals }: TwoWay): { arranged: TwoWay; cells: number[] } {
  const sides = [
    { variable: variables[0], totals: rowTotals, stride: columnTotals.length },
    { variable: variables[1], totals: columnTotals, stride: 1 },
  ].sort((a, b) => a.totals.length - b.totals.length);
  const [down, across] = sides.map(({ totals, stride }) =>
    Array.from(totals.keys())
      .sort((a, b) => totals[a] - totals[b])
      .map((k) => k * stride),
  );
  const cells = down.flatMap((row) => across.map((column) => row + column));
  return {
    arranged: withMargins(
      [sides[0].variable, sides[1].variable],
      Float64Array.from(cells, (cell) => counts[cell]),
    ),
    cells,
  };
}

/** With two rows, the first is a list of binomials given their total. */
function twoRowTail({ counts, rowTotals, columnTotals, total }: TwoWay, ordering: Ordering): number | null {
  const width = columnTotals.length;
  const [p, q] = rowTotals.map((count) => count / total);
  const logProbability = (count: number, size: number): number =>
    count > size ? -Infinity : logBinomialProbability(count, size - count, p, q);
  const term = (column: number, count: number): number =>
    ordering.term(column, count) + ordering.term(width + column, columnTotals[column] - count);
  return chainTail(counts.subarray(0, width), { sizes: columnTotals, logProbability }, { ...ordering, term });
}

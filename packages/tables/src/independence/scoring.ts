// How the network algorithm scores a table column by column, and bounds what the columns still to come can add.
import { logFactorial, type Ordering, PROBABILITY_TIE, sum, type TableScoring } from "@x/core";
import { cressieReadTerm } from "@x/divergence";
import type { TwoWay } from "../table/two-way.js";

/** Fisher's ranking: an arc scores −log of its probability given the node, so that a path scores −log P(table). */
export function scoreByProbability({ rowTotals, columnTotals, total }: TwoWay, logObserved: number): TableScoring {
  const margin = 1e-9 + 1e-13 * logFactorial(total);
  const xLogX = (x: number): number => (x > 0 ? x * Math.log(x) : 0);
  // −log P(rest) = Σ log x! over the cells + this.
  const fixedPart = (node: Int32Array, columns: Float64Array): number =>
    logFactorial(sum(columns)) - logFactorials(node) - logFactorials(columns);
  // With m the expected counts of the rest, Σ x log m is fixed by the margins, and log x! − x log m is least at ⌊m⌋.
  const leastOfRow = (_row: number, remaining: number, column: number): number => {
    const columns = columnTotals.subarray(column);
    const left = sum(columns);
    let own = xLogX(remaining) - logFactorial(remaining);
    let shared = logFactorial(left) - xLogX(left) - margin;
    for (const size of columns) {
      const mean = (remaining * size) / left;
      if (mean >= 1) own += logFactorial(Math.floor(mean)) - Math.floor(mean) * Math.log(mean);
      shared += xLogX(size) - logFactorial(size);
    }
    return own + shared / rowTotals.length;
  };
  return {
    observed: -logObserved,
    threshold: -logObserved - Math.log1p(PROBABILITY_TIE),
    isBlindToRows: true,
    cell: (_row, _column, _count, logWeight) => -logWeight,
    column: (logScale) => logScale,
    leastOfRow,
    least: (node, column) => Math.max(0, fixedPart(node, columnTotals.subarray(column)) - margin),
    // Σ log x! is greatest when each line is heaped into the largest lines across it.
    most(node, column) {
      const columns = columnTotals.subarray(column);
      return Math.min(heaped(columns, node), heaped(node, columns)) + fixedPart(node, columns) + margin;
    },
  };
}

function logFactorials(counts: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < counts.length; i++) total += logFactorial(counts[i]);
  return total;
}

/** Σ log x! when each of `lines` fills the rising `rooms` from the largest down. */
function heaped(lines: Iterable<number>, rooms: ArrayLike<number>): number {
  let total = 0;
  for (let left of lines) {
    for (let k = rooms.length - 1; left > 0; left -= rooms[k--]) total += logFactorial(Math.min(left, rooms[k]));
  }
  return total;
}

/** The ranking of a power divergence with index `lambda`, whose terms `ordering` gives by cell of this table. */
export function scoreByStatistic(
  { rowTotals, columnTotals, total }: TwoWay,
  ordering: Ordering,
  lambda: number,
): TableScoring {
  const { observed, threshold, term } = ordering;
  const cell = (row: number, column: number, count: number): number =>
    Math.min(observed, term(row * columnTotals.length + column, count));
  return {
    observed,
    threshold,
    isBlindToRows: false,
    cell,
    column: () => 0,
    // Pooling cells never raises a divergence, so the rest scores at least what it does as one column.
    leastOfRow(row, remaining, column) {
      if (lambda <= -1) return 0;
      const share = sum(columnTotals.subarray(column)) / total;
      return 2 * (1 - 1e-11) * cressieReadTerm(remaining, rowTotals[row] * share, lambda) - 1e-11;
    },
    least: () => 0,
    // A term is convex in the count, so it lies under its chord, and a row can gain no more than its steepest chord gives.
    most(node, column) {
      if (lambda <= -1) return Infinity;
      let bound = 0;
      node.forEach((remaining, row) => {
        let steepest = -Infinity;
        for (let j = column; j < columnTotals.length; j++) {
          const [at, room] = [row * columnTotals.length + j, Math.min(remaining, columnTotals[j])];
          bound += term(at, 0);
          if (room > 0) steepest = Math.max(steepest, (term(at, room) - term(at, 0)) / room);
        }
        if (remaining > 0) bound += remaining * steepest;
      });
      return bound * (1 + 1e-11) + 1e-11;
    },
  };
}

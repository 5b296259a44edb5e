import { requireLevelOrder, type TableData, toCountTable, type Variable } from "@x/core";
import { cressieReadTerm } from "@x/divergence";
import type { TwoWay } from "../table/two-way.js";
import { groupedPartition } from "./groups.js";
import { checkPartCount, chiSquaredPart } from "./parts.js";
import type { Partition, PartitionOptions, RawPart } from "./shapes.js";
import { entropyTerms, fixedMarginsLaw, wholeTable } from "./whole-table.js";

/** The split into 2 × 2 tables of Lancaster (1969), or the coarser one by groups of levels. */
export function subtablePartition(data: TableData, options: PartitionOptions): Partition {
  const given = toCountTable(data, options);
  const whole = wholeTable(given);
  if (options.rowGroups !== undefined || options.columnGroups !== undefined) {
    return groupedPartition(whole, given.variables, options);
  }
  const { table, tests, warnings } = whole;
  const { variables, rowTotals, columnTotals, total } = table;
  for (const variable of variables) if (variable.levels.length > 2) requireLevelOrder(variable, data, options);
  checkPartCount(tests.pearson.df ?? 0, "Use `rowGroups` and `columnGroups`, or another `method`.");
  const [above, before] = [runningSums(rowTotals), runningSums(columnTotals)];
  const parts: RawPart[] = [];
  eachSubtable(table, (i, j, a, b, c, d) => {
    const [top, bottom, left, right] = [above[i - 1], rowTotals[i], before[j - 1], columnTotals[j]];
    // The merged table's own interaction, against the expected counts of the whole table.
    const contrast = (a / left - b / right) / top - (c / left - d / right) / bottom;
    const pearson = (total * contrast ** 2) / ((1 / top + 1 / bottom) * (1 / left + 1 / right));
    const label = `${stepLabel(variables[0], i)} × ${stepLabel(variables[1], j)}`;
    parts.push({ ...chiSquaredPart(`${i}:${j}`, label, fourfoldDeviance(a, b, c, d), 1), pearson });
  });
  const nullLaw: Partition["nullLaw"] = () => fixedMarginsLaw(table, drawnDeviances(table));
  return { n: total, variables, tests, parts, warnings, nullLaw };
}

/**
 * Writes the parts of a drawn table. With f = x log x, a part is a sum of f over its cells and margins, and the next
 * subtable along the row starts from three of the same sums.
 */
function drawnDeviances({
  rowTotals,
  columnTotals,
  total,
}: TwoWay): (counts: Float64Array, statistics: Float64Array) => void {
  const f = entropyTerms(Math.floor(total));
  const [height, width] = [rowTotals.length, columnTotals.length];
  const [above, aboveTerms] = [new Float64Array(width), new Float64Array(width)];
  return (counts, statistics) => {
    for (let j = 0; j < width; j++) {
      above[j] = counts[j];
      aboveTerms[j] = f(counts[j]);
    }
    for (let i = 1, part = 2; i < height; i++) {
      let top = 0;
      let bottom = 0;
      let before = 0;
      for (let j = 0; j < width; j++) {
        const count = counts[i * width + j];
        top += above[j];
        bottom += count;
        above[j] += count;
        const merged = f(above[j]);
        const upToHere = f(top) + f(bottom) - f(top + bottom);
        if (j > 0) statistics[part++] = 2 * (before + aboveTerms[j] + f(count) - merged - upToHere);
        before = upToHere;
        aboveTerms[j] = merged;
      }
    }
  };
}

/** Visits rows 1…i against row i + 1 by columns 1…j against column j + 1, all in O(cells) by running sums. */
function eachSubtable(
  { counts, rowTotals: { length: height }, columnTotals: { length: width } }: TwoWay,
  visit: (i: number, j: number, a: number, b: number, c: number, d: number) => void,
): void {
  const above = new Array<number>(width).fill(0);
  for (let i = 1; i < height; i++) {
    let corner = 0;
    let before = 0;
    above[0] += counts[(i - 1) * width];
    for (let j = 1; j < width; j++) {
      above[j] += counts[(i - 1) * width + j];
      corner += above[j - 1];
      before += counts[i * width + j - 1];
      visit(i, j, corner, above[j], before, counts[i * width + j]);
    }
  }
}

function fourfoldDeviance(a: number, b: number, c: number, d: number): number {
  const total = a + b + c + d;
  const term = (count: number, row: number, column: number): number =>
    cressieReadTerm(count, (row * column) / total, 0);
  return total && 2 * (term(a, a + b, a + c) + term(b, a + b, b + d) + term(c, c + d, a + c) + term(d, c + d, b + d));
}

function runningSums(values: Float64Array): Float64Array {
  let total = 0;
  return values.map((value) => {
    total += value;
    return total;
  });
}

function stepLabel({ levels }: Variable, step: number): string {
  const earlier = step > 2 ? `${levels[0]} to ${levels[step - 1]}` : levels.slice(0, step).join(" + ");
  return `${earlier} vs ${levels[step]}`;
}

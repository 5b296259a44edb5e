import {
  type CountTable,
  cellLabel,
  checkAmount,
  type Dataset,
  droppedRows,
  type Factor,
  isFactor,
  pickColumns,
  quote,
  setBits,
  sum,
  type TabulateOptions,
  tabulate,
  toFactor,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { type Precision, type PrecisionOptions, readPrecision, requirePrecision } from "./precision.js";

/** A printed table, with what its design effects tell. */
export interface PublishedTable {
  readonly variables: readonly Variable[];
  readonly proportions: Float64Array;
  /** The cells marked "-", which cannot occur. */
  readonly structural: ReadonlySet<number>;
  /** S(A) = Σ (1 − p) d over the non-empty cells of each published margin A, the full table included. */
  readonly sums: ReadonlyMap<number, number>;
  readonly warnings: readonly Warning[];
}

/** The label of a variable that a row sums over. */
export const TOTAL = /^(\*|total)$/i;

const MOST_VARIABLES = 24;

/** A margin's name, as in `race:age`. */
export function marginLabel(variables: readonly Variable[], set: number): string {
  return setBits(set)
    .map((v) => variables[v].name)
    .join(":");
}

/** Each cell's position in the margin of a set of variables, and that margin's number of cells. */
export function marginIndex(variables: readonly Variable[], set: number): { index: Int32Array; size: number } {
  let [index, size] = [new Int32Array(1), 1];
  variables.forEach(({ levels: { length } }, v) => {
    const [earlier, isKept] = [index, ((set >> v) & 1) === 1];
    index = new Int32Array(earlier.length * length).map((_, cell) => {
      const outer = earlier[Math.floor(cell / length)];
      return isKept ? outer * length + (cell % length) : outer;
    });
    if (isKept) size *= length;
  });
  return { index, size };
}

/** The sums of values over the cells of a margin. */
export function sumByMargin(values: Float64Array, { index, size }: ReturnType<typeof marginIndex>): Float64Array {
  const sums = new Float64Array(size);
  for (let cell = 0; cell < values.length; cell++) sums[index[cell]] += values[cell];
  return sums;
}

/** Reads a row for each cell, and for each published marginal cell. */
export function readPublishedTable(
  data: Dataset,
  n: number,
  options: TabulateOptions & PrecisionOptions,
): PublishedTable {
  const { vars, count } = options;
  if (!Array.isArray(vars) || count === undefined) {
    const reason = "Give `vars` and `count` for a table, or `response` and `weights` for rates.";
    throw new XstatError("invalid-option", reason);
  }
  if (vars.length > MOST_VARIABLES)
    throw new XstatError("too-large", `\`vars\` may list at most ${MOST_VARIABLES} columns.`);
  const precision = readPrecision(data, options);
  const columns = pickColumns(data, [...vars, count, precision.column]);
  const factors = vars.map((name, v) => toFactor(columns[v], name));
  const full = 2 ** vars.length - 1;

  // The variables that each row keeps, or −1 if a level is missing.
  const kept = new Int32Array(precision.values.length);
  const incomplete = new Set<string>();
  factors.forEach(({ codes, levels }, v) => {
    for (let row = 0; row < kept.length; row++) {
      if (codes[row] === 0) {
        kept[row] = -1;
        incomplete.add(vars[v]);
      } else if (!TOTAL.test(levels[codes[row] - 1])) kept[row] |= 1 << v;
    }
  });
  const counts = columns[vars.length];
  const amounts = Array.from(kept, (set, row) => {
    const value = isFactor(counts) ? counts.levels[counts.codes[row] - 1] : counts[row];
    if (set !== full) return null;
    return value === "-" ? value : checkAmount(value, "count", { row: row + 1, column: count });
  });
  const labels = factors.map(({ codes, levels }) =>
    Array.from(kept, (set, row) => (set === full ? levels[codes[row] - 1] : null)),
  );
  const table = tabulate(
    { ...Object.fromEntries(vars.map((name, v) => [name, labels[v]])), [count]: amounts },
    options,
  );
  const { variables } = table;
  const cells = Float64Array.from(table.counts, (amount) => (amount === "-" ? 0 : amount));
  const total = sum(cells);
  if (!(total > 0)) {
    throw new XstatError(
      "degenerate-data",
      "No cell has a positive count. Give a row for each cell, beside those of the margins.",
    );
  }
  const proportions = cells.map((amount) => amount / total);

  const advice = 'Write "*" or "Total" in a variable that a row sums over.';
  const warnings = droppedRows(kept.filter((set) => set < 0).length, kept.length, [...incomplete], advice);
  const sums = new Map<number, number>();
  for (const [set, rows] of rowsByMargin(table, factors, kept)) {
    const shares = sumByMargin(proportions, marginIndex(variables, set));
    const terms = shares.map((p, cell) => {
      const row = rows.get(cell);
      if (p === 0) return 0;
      if (row === undefined) return Number.NaN;
      const value = set === full ? requirePrecision(precision, row) : precision.values[row];
      return precision.isError ? (n * (value / total) ** 2) / p : (1 - p) * value;
    });
    if (!terms.some(Number.isNaN)) sums.set(set, sum(terms));
    else if ([...rows.values()].some((row) => !Number.isNaN(precision.values[row]))) {
      const message = `The margin ${quote(marginLabel(variables, set))} is only partly published, so its ${rows.size === 1 ? "row was" : `${rows.size} rows were`} left out.`;
      warnings.push({ code: "dropped-rows", message });
    }
  }
  const structural = new Set([...table.counts.keys()].filter((cell) => table.counts[cell] === "-"));
  return { variables, proportions, structural, sums, warnings: [...warnings, ...possiblyTotals(precision, total)] };
}

/** For each set of variables that some row keeps, the row of each of that margin's cells. */
function rowsByMargin(
  { variables }: CountTable,
  factors: readonly Factor[],
  kept: Int32Array,
): Map<number, Map<number, number>> {
  const positions = factors.map(({ levels }, v) => {
    const known = new Map(variables[v].levels.map((level, k) => [level, k]));
    return levels.map((level) => known.get(level));
  });
  const margins = new Map<number, Map<number, number>>();
  kept.forEach((set, row) => {
    if (set <= 0) return;
    const cell = setBits(set).reduce((outer, v) => {
      const level = factors[v].codes[row] - 1;
      const position = positions[v][level];
      if (position !== undefined) return outer * variables[v].levels.length + position;
      const reason = `the level ${quote(factors[v].levels[level])} is in a margin but in no cell. Correct it, or add its cells.`;
      throw new XstatError("invalid-data", reason, { row: row + 1, column: variables[v].name });
    }, 0);
    const rows = margins.get(set) ?? new Map<number, number>();
    const earlier = rows.get(cell);
    if (earlier !== undefined) {
      const label = cellLabel(
        setBits(set).map((v) => variables[v]),
        cell,
      );
      const reason = `the cell ${quote(label)} is given twice, here and in row ${earlier + 1}. Remove one, or add to \`vars\` the column that tells them apart.`;
      throw new XstatError("invalid-data", reason, { row: row + 1 });
    }
    margins.set(set, rows.set(cell, row));
  });
  return margins;
}

function possiblyTotals({ isError }: Precision, total: number): Warning[] {
  const message = `The counts sum to ${Number(total.toPrecision(7))}, and the standard errors were taken as those of the proportions, times that sum. The errors of estimated totals are another thing, and give wrong corrections.`;
  return isError && total > 101 ? [{ code: "possibly-totals", message }] : [];
}

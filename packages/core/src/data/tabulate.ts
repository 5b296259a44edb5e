import { suggest } from "../options/suggest.js";
import { quote, XstatError } from "../results/error.js";
import type { Warning } from "../results/shapes.js";
import { droppedRows } from "../results/warnings.js";
import { type Cell, type Column, columnNames, type Dataset, type Factor, isFactor, pickColumns } from "./dataset.js";
import { toFactor } from "./factor.js";
import { checkAmount, toArray } from "./numbers.js";

/** A count, or "-" for a structural zero: a cell that cannot occur. */
export type Count = number | "-";

/** One dimension of a table. */
export interface Variable {
  readonly name: string;
  readonly levels: readonly string[];
}

/** A table of any number of variables. `counts` is flat, with the last variable running fastest. */
export interface CountTable {
  readonly variables: readonly Variable[];
  readonly counts: readonly Count[];
  /** Doubts that arose while the table was made. Methods pass them on in their results. */
  readonly warnings?: readonly Warning[];
}

/** How rows of data become a table. */
export interface TabulateOptions {
  /** The columns that classify the rows. By default, all but `count`. */
  readonly vars?: readonly string[];
  /** The column of frequencies. Without it each row is one unit. */
  readonly count?: string;
  /** The order of the levels, by variable. A level that is listed and never seen has a count of 0. */
  readonly levels?: Readonly<Record<string, readonly (string | number)[]>>;
}

const MOST_CELLS = 20_000_000;

/**
 * Whether data are already a table.
 *
 * @example
 * isCountTable(tabulate({ side: ["heads", "tails"] })); // => true
 */
export function isCountTable(data: unknown): data is CountTable {
  const { variables, counts } = (data ?? {}) as Partial<CountTable>;
  return Array.isArray(counts) && Array.isArray(variables) && Array.isArray(variables[0]?.levels);
}

/**
 * Cross-classifies records or frequencies. A cell listed twice is added up, one left out is 0, and a row with a
 * missing value is dropped with a warning.
 *
 * @example
 * tabulate({ side: ["heads", "tails", "heads"] }).counts; // => [2, 1]
 */
export function tabulate(data: Dataset, options: TabulateOptions = {}): CountTable {
  const { count, levels = {} } = options;
  const vars = checkVars(options.vars ?? columnNames(data).filter((name) => name !== count), levels);
  const names = count === undefined ? vars : [...vars, count];
  const columns = pickColumns(data, names);
  const factors = vars.map((name, v) =>
    toFactor(columns[v], name, Object.hasOwn(levels, name) ? levels[name] : undefined),
  );
  const variables = factors.map((factor, v): Variable => ({ name: vars[v], levels: [...factor.levels] }));
  const frequencies = count === undefined ? undefined : frequencyColumn(columns[vars.length], count);

  const totals = new Float64Array(cellCount(variables));
  const rows = factors[0].codes.length;
  const cells = new Int32Array(rows);
  for (const { codes, levels } of factors) classify(cells, codes, levels.length);
  const structural = new Map<number, number>();
  const incomplete = new Set<string>();
  let dropped = 0;
  const addPlainRows = (from: number): number =>
    frequencies ? addFrequencies(totals, cells, frequencies, from) : addUnits(totals, cells, from);
  for (let i = addPlainRows(0); i < rows; i = addPlainRows(i + 1)) {
    const frequency = frequencies?.[i];
    if (cells[i] < 0 || frequency === null || frequency === undefined || Number.isNaN(frequency)) {
      dropped++;
      incomplete.add(names[cells[i] < 0 ? lastGap(factors, i) : vars.length]);
    } else if (frequency === "-") structural.set(cells[i], i + 1);
    else checkAmount(frequency, "count", { row: i + 1, column: count });
  }

  const counts: Count[] = toArray(totals);
  for (const [cell, row] of structural) {
    if (totals[cell] > 0) {
      const reason = 'this cell is marked "-" (impossible), but another row gives it a count. Remove one of them.';
      throw new XstatError("invalid-data", reason, { row, column: count });
    }
    counts[cell] = "-";
  }
  const advice = vars.length > 1 ? "To use partly classified rows too, see table incomplete." : undefined;
  return { variables, counts, warnings: droppedRows(dropped, rows, [...incomplete], advice) };
}

/** Takes one more variable into each row's flat position, which is −1 from its first missing value on. */
function classify(cells: Int32Array, codes: ArrayLike<number>, levelCount: number): void {
  for (let i = 0; i < cells.length; i++) {
    cells[i] = codes[i] === 0 || cells[i] < 0 ? -1 : cells[i] * levelCount + codes[i] - 1;
  }
}

/** Adds rows to their cells, up to the first that needs a closer look, whose position it returns. */
function addUnits(totals: Float64Array, cells: Int32Array, from: number): number {
  let i = from;
  for (; i < cells.length && cells[i] >= 0; i++) totals[cells[i]]++;
  return i;
}

/** As `addUnits`. */
function addFrequencies(totals: Float64Array, cells: Int32Array, frequencies: ArrayLike<Cell>, from: number): number {
  let i = from;
  for (; i < cells.length && cells[i] >= 0; i++) {
    const frequency = frequencies[i];
    if (typeof frequency !== "number" || !(frequency >= 0 && frequency < Infinity)) break;
    totals[cells[i]] += frequency;
  }
  return i;
}

function lastGap(factors: readonly Factor[], row: number): number {
  let v = factors.length - 1;
  while (v > 0 && factors[v].codes[row] !== 0) v--;
  return v;
}

/**
 * Returns the `vars` option, or refuses it, or a `levels` option that names another column.
 *
 * @example
 * checkVars(["a", "b"], { a: [1, 2] }); // => ["a", "b"]
 */
export function checkVars(vars: readonly string[], levels: object): readonly string[] {
  if (!Array.isArray(vars) || vars.length === 0 || new Set(vars).size < vars.length) {
    throw new XstatError("invalid-option", "`vars` must list the columns that classify the rows, each once.");
  }
  const stray = Object.keys(levels).find((name) => !vars.includes(name));
  if (stray !== undefined) {
    const reason = `\`levels\` names ${quote(stray)}, which is not a variable of the table. ${suggest(stray, vars)}`;
    throw new XstatError("invalid-option", reason);
  }
  return vars;
}

function frequencyColumn(column: Column, name: string): ArrayLike<Cell> {
  if (!isFactor(column)) return column;
  throw new XstatError("invalid-data", "`count` needs a column of numbers, but this holds labels.", { column: name });
}

function cellCount(variables: readonly Variable[]): number {
  const cells = variables.reduce((product, { levels }) => product * levels.length, 1);
  if (cells <= MOST_CELLS) return cells;
  const shape = variables.map(({ name, levels }) => `${levels.length} levels of ${quote(name)}`).join(" by ");
  const reason = `A table of ${shape} has ${cells} cells, and the limit is ${MOST_CELLS}. Group the levels, or change \`vars\`.`;
  throw new XstatError("too-large", reason);
}

/**
 * The levels of the cell at a flat index, joined by colons.
 *
 * @example
 * cellLabel([{ name: "a", levels: ["x", "y"] }, { name: "b", levels: ["1", "2"] }], 2); // => "y:1"
 */
export function cellLabel(variables: readonly Variable[], cell: number): string {
  let rest = cell;
  const backwards = [...variables].reverse().map(({ levels }) => {
    const level = levels[rest % levels.length];
    rest = Math.floor(rest / levels.length);
    return level;
  });
  return backwards.reverse().join(":");
}

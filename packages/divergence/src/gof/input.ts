import {
  type Count,
  type CountTable,
  cellLabel,
  checkAmount,
  checkNumbers,
  columnNames,
  type Dataset,
  hasLevelOrder,
  isCountTable,
  isDataset,
  isFactor,
  isList,
  pickColumns,
  quote,
  quoteList,
  sum,
  type TabulateOptions,
  toAmounts,
  toCountTable,
  toFactor,
  toNumbers,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";

/** The forms in which `goodnessOfFitTest` takes its counts. */
export type GoodnessOfFitData = ArrayLike<Count> | CountTable | Dataset;

/** Where the counts and the null proportions are found. */
export interface CellOptions extends TabulateOptions {
  /** Probabilities, ratios or counts in the order of the cells, or the column that holds them. By default, all equal. */
  readonly expected?: ArrayLike<number> | string;
}

/** The cells of the test. A structural zero has a count and a weight of 0. */
interface Cells {
  readonly variables?: readonly Variable[];
  /** They may be the caller's own, so they are read only. */
  readonly counts: Float64Array;
  /** Left out where all are equal. */
  readonly weights?: Float64Array;
  readonly warnings: Warning[];
}

/** Reads the counts and their expected values, and refuses a count where none is expected. */
export function readCells(data: GoodnessOfFitData, options: CellOptions): Cells {
  const { expected, vars, count, levels } = options;
  const rows = isCountTable(data) || !isDataset(data) ? undefined : data;
  const isPlain = isList(data) && !rows && !isList(data[0]) && !(vars || count || levels);
  if (rows && count !== undefined) refuseMissingCounts(rows, count);
  const table = isPlain
    ? undefined
    : toCountTable(data, { count, levels, vars: vars ?? (rows && defaultVars(rows, options)) });
  const listed = table?.counts ?? (data as ArrayLike<Count>);

  const { counts, impossible } = splitCounts(listed);
  let weights: Float64Array | undefined;
  if (typeof expected === "string") {
    if (!rows || !table)
      throw new XstatError("invalid-option", "`expected` names a column, but the data have none. Give a list.");
    weights = fromColumn(rows, table, expected, count === undefined);
  } else if (expected !== undefined) {
    if (rows && table) requireOrder(table, rows, options);
    weights = fromList(expected, counts.length);
  }
  for (const cell of impossible) {
    weights ??= new Float64Array(counts.length).fill(1);
    weights[cell] = 0;
  }
  if (weights) refuseUnexpected(counts, weights, table);
  const unseen = rows && table && expected === undefined && count === undefined ? skippedNumbers(table, options) : [];
  return { variables: table?.variables, counts, weights, warnings: [...(table?.warnings ?? []), ...unseen] };
}

function splitCounts(listed: ArrayLike<Count>): { counts: Float64Array; impossible: number[] } {
  if (listed instanceof Float64Array) return { counts: toAmounts(listed, "count"), impossible: [] };
  const counts = new Float64Array(listed.length);
  const impossible: number[] = [];
  for (let i = 0; i < counts.length; i++) {
    const value = listed[i];
    if (typeof value === "number" && value >= 0 && value < Infinity) counts[i] = value;
    else if (value === "-") impossible.push(i);
    else checkAmount(value, "count", { row: i + 1 });
  }
  return { counts, impossible };
}

function refuseUnexpected(counts: Float64Array, weights: Float64Array, table: CountTable | undefined): void {
  for (let i = 0; i < counts.length; i++) {
    if (weights[i] > 0 || counts[i] === 0) continue;
    const reason = `The cell ${label(table, i)} has a count of ${counts[i]}, but its expected value is zero, so the hypothesis cannot hold. Correct \`expected\`, or merge the cell with another.`;
    throw new XstatError("invalid-data", reason);
  }
}

function defaultVars(rows: Dataset, { count, expected }: CellOptions): string[] {
  return columnNames(rows).filter((name) => name !== count && name !== expected);
}

/** Dropping the row would turn an unknown count into a 0. */
function refuseMissingCounts(rows: Dataset, name: string): void {
  const [column] = pickColumns(rows, [name]);
  if (isFactor(column)) return;
  if (column instanceof Float64Array) toAmounts(column, "count", name);
  else {
    for (let i = 0; i < column.length; i++)
      if (column[i] !== "-") checkAmount(column[i], "count", { row: i + 1, column: name });
  }
}

function label(table: CountTable | undefined, cell: number): string {
  return table ? quote(cellLabel(table.variables, cell)) : `number ${cell + 1}`;
}

function fromList(expected: ArrayLike<number>, cells: number): Float64Array {
  if (isList(expected) && expected.length === cells)
    return Float64Array.from(checkNumbers("expected", expected, { atLeast: 0 }));
  const reason = `\`expected\` must have one value for each of the ${cells} cells, but it has ${expected?.length ?? 1}. If a level was never seen, list all of them in \`levels\`.`;
  throw new XstatError("invalid-option", reason);
}

/** Text levels of records come in the order in which they happen to appear, which no list can be meant to follow. */
function requireOrder({ variables }: CountTable, rows: Dataset, options: CellOptions): void {
  const loose = variables.find((variable) => !hasLevelOrder(variable, rows, options));
  if (!loose) return;
  const reason = `A list in \`expected\` follows the order of the levels, and those of ${quote(loose.name)} (${quoteList(loose.levels)}) have none. Give it in \`levels\`.`;
  throw new XstatError("invalid-option", reason);
}

/**
 * Each cell's value in a column. Records repeat their cell's value. Frequencies listed twice may repeat it or split
 * it: they split it if they differ, and else the reading that totals 1 or n is taken.
 */
function fromColumn(rows: Dataset, table: CountTable, name: string, areRecords: boolean): Float64Array {
  const [column, ...classes] = pickColumns(rows, [name, ...table.variables.map((variable) => variable.name)]);
  const values = toNumbers(column, name);
  const factors = table.variables.map((variable, v) => toFactor(classes[v], variable.name, variable.levels));
  const once = new Float64Array(table.counts.length).fill(-1);
  const added = new Float64Array(once.length);
  let doRowsDiffer = false;
  values.forEach((value, row) => {
    if (factors.some(({ codes }) => codes[row] === 0)) return;
    const cell = factors.reduce((index, { codes, levels }) => index * levels.length + codes[row] - 1, 0);
    if (table.counts[cell] === "-") return;
    checkAmount(value, "expected value", { row: row + 1, column: name });
    doRowsDiffer ||= once[cell] >= 0 && once[cell] !== value;
    if (doRowsDiffer && areRecords) {
      const reason = `the cell ${label(table, cell)} has two expected values, ${once[cell]} and ${value}. Give each cell one.`;
      throw new XstatError("invalid-data", reason, { row: row + 1, column: name });
    }
    once[cell] = value;
    added[cell] += value;
  });
  const unknown = once.findIndex((value, cell) => value < 0 && table.counts[cell] !== "-");
  if (unknown >= 0) {
    const reason = `no row gives the expected value of the cell ${label(table, unknown)}. Add a row with a count of 0, or give \`expected\` as a list.`;
    throw new XstatError("invalid-data", reason, { column: name });
  }
  const repeated = once.map((value) => Math.max(0, value));
  if (areRecords) return repeated;
  const [n, times] = [sum(table.counts.map((count) => (count === "-" ? 0 : count))), sum(added) / sum(repeated)];
  if (doRowsDiffer || added.every((value, cell) => !(Math.abs(value - times * repeated[cell]) > 1e-12 * value)))
    return added;
  const [addsUp, repeats] = [isNaturalTotal(sum(added), n), isNaturalTotal(sum(repeated), n)];
  if (addsUp !== repeats) return addsUp ? added : repeated;
  const reason =
    "some cells are listed twice, and it is not clear whether their expected values add up. List each cell once.";
  throw new XstatError("invalid-data", reason, { column: name });
}

/** Whether expected values with this total are probabilities or counts as they stand. */
export function isNaturalTotal(total: number, n: number): boolean {
  return Math.abs(total - 1) <= 1e-8 || Math.abs(total - n) <= 1e-8 * n;
}

/** A face of a die that never came up is evidence, but records cannot show that it exists. */
function skippedNumbers({ variables }: CountTable, { levels: given = {} }: CellOptions): Warning[] {
  return variables.flatMap(({ name, levels }) => {
    const numbers = levels.map(Number);
    const skipped = numbers[numbers.length - 1] - numbers[0] + 1 - numbers.length;
    if (Object.hasOwn(given, name) || !numbers.every(Number.isInteger) || !(skipped > 0 && skipped <= numbers.length))
      return [];
    const message = `Some whole numbers between ${levels[0]} and ${levels.at(-1)} never occur in ${quote(name)}, and are left out. If they could have occurred, list all values in \`levels\`.`;
    return [{ code: "empty-levels", message }];
  });
}

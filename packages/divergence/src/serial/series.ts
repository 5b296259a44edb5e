import {
  type Column,
  columnNames,
  type Dataset,
  droppedRows,
  isDataset,
  pickColumns,
  quoteList,
  toNumbers,
  type Warning,
  XstatError,
} from "@x/core";

/** Finite values in time order, with no gaps and not all equal. They may be the caller's own, so they are read only. */
interface Series {
  readonly values: Float64Array;
  readonly column?: string;
  readonly warnings: readonly Warning[];
}

const FEWEST_VALUES = 10;

function findColumn(data: Dataset | Column, column: string | undefined): [cells: Column, name?: string] {
  if (!isDataset(data)) {
    if (column === undefined) return [data];
    throw new XstatError("invalid-option", "`column` needs records or named columns. Leave it out for a plain list.");
  }
  const names = column === undefined ? columnNames(data) : [column];
  if (names.length === 1) return [pickColumns(data, names)[0], names[0]];
  throw new XstatError("invalid-option", `Name the series in \`column\`. The columns are ${quoteList(names, 20)}.`);
}

/** Reads a series, and trims the missing values at its ends. */
export function readSeries(data: Dataset | Column, name: string | undefined): Series {
  const [cells, column] = findColumn(data, name);
  const all = toNumbers(cells, column);
  let [start, end] = [0, all.length];
  while (start < end && Number.isNaN(all[start])) start++;
  while (start < end && Number.isNaN(all[end - 1])) end--;
  for (let i = start; i < end; i++) {
    if (Number.isFinite(all[i])) continue;
    const reason = Number.isNaN(all[i])
      ? "a value is missing inside the series, and closing the gap would invent neighbours. Test a stretch that has no gap."
      : "the value is infinite. Correct it, or test a stretch without it.";
    throw new XstatError("invalid-data", reason, { row: i + 1, column });
  }
  const values = all.subarray(start, end);
  if (values.length < FEWEST_VALUES) {
    const reason = `the series is too short: the test needs at least ${FEWEST_VALUES} values, and it has ${values.length}.`;
    throw new XstatError("degenerate-data", reason, { column });
  }
  if (values.every((value) => value === values[0])) {
    const reason = `the series is constant: every value is ${values[0]}. Give one that varies.`;
    throw new XstatError("degenerate-data", reason, { column });
  }
  const [dropped, where] = [all.length - values.length, column === undefined ? [] : [column]];
  return { values, column, warnings: droppedRows(dropped, all.length, where, "Only the ends of the series were cut.") };
}

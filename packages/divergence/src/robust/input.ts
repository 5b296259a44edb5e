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
import type { ChosenFamily } from "./families/model.js";
import { type Ranked, rank } from "./fit/sample.js";
import type { RobustOptions } from "./options.js";

/** A list of numbers, or a dataset with `column` or `columns`. */
export type RobustData = ArrayLike<number | null | undefined> | Dataset;

interface Observations {
  readonly columns: string[];
  /** Its values are in the data's order, less those that are missing. They may be the caller's own. */
  readonly ranked: Ranked;
  readonly warnings: Warning[];
}

export function readObservations(data: RobustData, options: RobustOptions, chosen: ChosenFamily): Observations {
  const columns = chooseColumns(data, options);
  const lists = isDataset(data) ? pickColumns(data, columns) : [data as Column];
  const [first, second] = lists.map((list, k) => toNumbers(list, columns[k]));
  const values = usableValues(first, second, chosen, columns);
  const n = values.length;
  const count = chosen.family.parameters.length;
  const place = columns.length === 1 ? { column: columns[0] } : {};
  if (n <= count) {
    const reason = `the ${chosen.name} family needs at least ${count + 1} observations, more than its parameters, but there ${n === 1 ? "is" : "are"} ${n}. Give more data.`;
    throw new XstatError("degenerate-data", reason, place);
  }
  const ranked = rank(values);
  if (ranked.outline[0] === ranked.outline.at(-1)) {
    const reason = `the data are constant: every ${second ? "difference" : "value"} is ${values[0]}. A fit needs values that vary.`;
    throw new XstatError("degenerate-data", reason, place);
  }
  return { columns, ranked, warnings: droppedRows(first.length - n, first.length, columns) };
}

/** The first column, or its differences from the second, in the rows that have no missing value. */
function usableValues(
  first: Float64Array,
  second: Float64Array | undefined,
  chosen: ChosenFamily,
  columns: string[],
): Float64Array {
  const { isDiscrete } = chosen.support;
  const { lower, upper } = chosen.support.axis;
  const isPlain = (x: number): boolean => x > lower && x < upper && (!isDiscrete || Number.isInteger(x));
  let plain = 0;
  while (!second && plain < first.length && isPlain(first[plain])) plain++;
  if (plain === first.length) return first;
  const all = new Float64Array(first.length);
  let n = 0;
  for (let i = 0; i < first.length; i++) {
    if (Number.isNaN(first[i]) || (second && Number.isNaN(second[i]))) continue;
    const x = second ? first[i] - second[i] : first[i];
    if (!isPlain(x)) checkValue(x, chosen, i + 1, columns);
    all[n++] = x;
  }
  return all.subarray(0, n);
}

function chooseColumns(data: RobustData, { column, columns }: RobustOptions): string[] {
  const refuse = (reason: string): never => {
    throw new XstatError("invalid-option", reason);
  };
  if (column !== undefined && columns !== undefined) refuse("Give `column` or `columns`, not both.");
  if (!isDataset(data)) {
    return (column ?? columns) === undefined
      ? []
      : refuse("A plain list has no columns. Leave out `column` and `columns`.");
  }
  if (columns !== undefined) {
    if (Array.isArray(columns) && columns.length === 2) return [...columns];
    refuse("`columns` takes two columns, whose paired differences are analysed. For one, use `column`.");
  }
  const names = column === undefined ? columnNames(data) : [column];
  return names.length === 1 ? names : refuse(`Name one column in \`column\`. There are ${quoteList(names, 20)}.`);
}

/** Refuses a value outside the support. The ends of a user's support count as inside it. */
function checkValue(x: number, { name, builtIn, support }: ChosenFamily, row: number, columns: string[]): void {
  const { axis, isDiscrete } = support;
  const isOpen = builtIn !== undefined && builtIn !== "exponential" && !isDiscrete;
  const isInside = !isOpen && x >= axis.lower && x <= axis.upper && (!isDiscrete || Number.isInteger(x));
  if (isInside && Number.isFinite(x)) return;
  const fromZero = isOpen ? "positive" : "not negative";
  const range = axis.lower === 0 && axis.upper === Infinity ? fromZero : `from ${axis.lower} to ${axis.upper}`;
  const noun = columns.length === 2 ? "difference" : "value";
  const reason = Number.isFinite(x)
    ? `the ${name} family needs data that are ${isDiscrete ? "whole and " : ""}${range}, but this ${noun} is ${x}. Correct it, or choose another \`family\`.`
    : `the ${noun} is infinite. Correct it, or mark it as missing.`;
  throw new XstatError("invalid-data", reason, { row, column: columns.length === 1 ? columns[0] : undefined });
}

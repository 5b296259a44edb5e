import {
  type Column,
  checkAmount,
  columnNames,
  type Dataset,
  droppedRows,
  isDataset,
  isFactor,
  isList,
  pickColumns,
  quote,
  quoteList,
  sum,
  toNumbers,
  type Warning,
  XstatError,
} from "@x/core";
import { type ColumnProfile, profileOf } from "./profile.js";
import { heavyTies } from "./ties.js";

type Values = ArrayLike<number | null | undefined>;

/** A list of numbers, a list of rows of numbers, records, or an object of columns. */
export type SampleData = Values | readonly Values[] | Dataset;

/** Which part of the data is the sample. */
export interface SampleOptions {
  /** The column to use. It may be left out where the data have one numeric column. */
  readonly column?: string;
  /** The columns of a density in several dimensions. */
  readonly columns?: readonly string[];
  /** Sampling weights: a column's name, or one number a row. Only their ratios matter. */
  readonly weights?: string | Values;
  /** How many times each row occurs: a column's name, or one whole number a row. */
  readonly count?: string | Values;
}

export const SAMPLE_OPTIONS = ["column", "columns", "weights", "count"] as const;

/** Checked rows. The arrays may be the caller's own, so nothing may write to them. */
export interface Sample {
  /** The columns' names, if the data had any. */
  readonly names?: readonly string[];
  readonly dimension: number;
  /** The length of each array here. */
  readonly size: number;
  readonly columns: readonly Float64Array[];
  /** Each row's whole weight, its count included. They are positive and sum to `effectiveN`. Absent if all are 1. */
  readonly weights?: Float64Array;
  /** How many observations each row stands for. They sum to `n`. Absent if all are 1. */
  readonly counts?: Float64Array;
  /** The outcome of each row, if one was asked for. */
  readonly response?: Float64Array;
  readonly n: number;
  /** (Σw)² / Σw² over the observations, which is `n` without sampling weights. */
  readonly effectiveN: number;
  /** The profiles of some columns, by the array itself, so that a sample made from this one cannot misuse them. */
  readonly profiles?: ReadonlyMap<Float64Array, ColumnProfile | undefined>;
  /** The row of the data, from 1, that is at this index. */
  rowOf(index: number): number;
  readonly warnings: readonly Warning[];
}

interface ReadingRules {
  /** Keep a row, with NaN in its gaps, unless all its coordinates are missing. */
  readonly keepPartialRows?: boolean;
  /** Columns that have another use, and so are never taken for the sample unasked. */
  readonly notVariables?: readonly (string | undefined)[];
  /** An outcome to read beside the columns, which are then covariates and may be tied. */
  readonly response?: string | Values;
}

interface Source {
  readonly values: Float64Array;
  readonly name?: string;
  /** Set if all values are known to be finite. */
  readonly isComplete?: boolean;
}

/** Reads the sample of any density estimator: it drops and counts missing rows, and refuses what cannot be used. */
export function readSample(data: SampleData, options: SampleOptions, rules: ReadingRules = {}): Sample {
  const { names, columns } = readColumns(data, options, rules);
  const total = columns[0].length;
  const weights = checkAmounts(readBeside(data, options.weights, "weights", total), "weights");
  const counts = checkAmounts(readBeside(data, options.count, "count", total), "count");
  const profiles = new Map(columns.map((values) => [values, profileOf(values)]));
  const variables = columns.map((values, j) => ({ values, name: names?.[j], isComplete: !!profiles.get(values) }));
  const response = readBeside(data, rules.response, "response", total);
  const { kept, warnings } = selectRows(response ? [...variables, response] : variables, weights, counts, rules);
  const take = (values: Float64Array): Float64Array => (kept ? kept.map((row) => values[row]) : values);
  const size = kept?.length ?? total;
  if (size === 0) {
    const cause = total === 0 ? "The data have no rows" : "Every row has a missing value, or a weight or count of zero";
    throw new XstatError("degenerate-data", `${cause}. Give at least two values that can be used.`);
  }
  const sample = {
    names,
    dimension: columns.length,
    size,
    columns: columns.map(take),
    response: response && take(response.values),
    ...scaleWeights(size, weights && take(weights.values), counts && take(counts.values)),
    profiles: kept ? undefined : profiles,
    rowOf: (index: number): number => (kept ? kept[index] : index) + 1,
  };
  const ties = response ? [] : sample.columns.flatMap((values, j) => heavyTies(values, sample, names?.[j]));
  return { ...sample, warnings: [...warnings, ...ties] };
}

function readColumns(
  data: SampleData,
  options: SampleOptions,
  rules: ReadingRules,
): { names?: string[]; columns: Float64Array[] } {
  if (isDataset(data)) {
    const names = chooseNames(data, options, rules);
    return { names, columns: pickColumns(data, names).map((column, j) => toNumbers(column, names[j])) };
  }
  if (!isList(data)) {
    throw new XstatError("invalid-data", "The data must be an array of numbers, of rows or of records, or columns.");
  }
  if (data.length > 0 && (options.column !== undefined || options.columns !== undefined)) {
    throw new XstatError("invalid-option", "These data have no named columns. Leave out `column` and `columns`.");
  }
  return { columns: isList(data[0]) ? transpose(data as unknown as readonly Values[]) : [toNumbers(data as Values)] };
}

function chooseNames(data: Dataset, options: SampleOptions, { notVariables = [], response }: ReadingRules): string[] {
  const { column, columns } = options;
  if (column !== undefined && columns !== undefined) {
    throw new XstatError("invalid-option", "Give `column` or `columns`, not both.");
  }
  if (column !== undefined) return [column];
  if (columns !== undefined) {
    if (Array.isArray(columns) && columns.length > 0 && new Set(columns).size === columns.length) return [...columns];
    throw new XstatError("invalid-option", "`columns` must list one or more names, each once.");
  }
  const taken: unknown[] = [options.weights, options.count, response, ...notVariables];
  const free = columnNames(data).filter((name) => !taken.includes(name));
  const numeric = free.length === 1 ? free : free.filter((name) => isNumeric(pickColumns(data, [name])[0]));
  if (numeric.length === 1) return numeric;
  if (numeric.length === 0) throw new XstatError("invalid-data", "The data have no numeric column. Give one.");
  const reason = `The data have several numeric columns (${quoteList(numeric)}). Choose with \`column\` or \`columns\`.`;
  throw new XstatError("invalid-option", reason);
}

function isNumeric(column: Column): boolean {
  if (isFactor(column)) return false;
  for (let i = 0; i < column.length; i++) {
    const value = column[i];
    if (value !== null && value !== undefined && !Number.isNaN(value)) return typeof value === "number";
  }
  return false;
}

function transpose(rows: readonly Values[]): Float64Array[] {
  const dimension = Math.max(1, rows[0].length);
  const columns = Array.from({ length: dimension }, () => new Float64Array(rows.length));
  rows.forEach((row, i) => {
    if (!isList(row) || row.length !== dimension) {
      throw new XstatError("invalid-data", `a row of ${dimension} numbers is needed here.`, { row: i + 1 });
    }
    for (let j = 0; j < dimension; j++) {
      const value = row[j] ?? Number.NaN;
      if (typeof value !== "number") {
        throw new XstatError("invalid-data", `${quote(value)} is not a number. Convert it.`, { row: i + 1 });
      }
      columns[j][i] = value;
    }
  });
  return columns;
}

/** A column that goes with the sample, given by name or as a list. */
function readBeside(
  data: SampleData,
  given: string | Values | undefined,
  option: string,
  length: number,
): Source | undefined {
  if (given === undefined) return undefined;
  const name = typeof given === "string" ? given : undefined;
  const column = typeof given === "string" && isDataset(data) ? pickColumns(data, [given])[0] : given;
  const values = typeof column === "string" ? undefined : toNumbers(column, name);
  if (values?.length !== length) {
    const reason = `\`${option}\` must name a column of the data, or list one number for each of the ${length} rows.`;
    throw new XstatError("invalid-option", reason);
  }
  return { values, name };
}

function checkAmounts(source: Source | undefined, option: "weights" | "count"): Source | undefined {
  if (!source) return undefined;
  const { values, name } = source;
  const { length } = values;
  for (let i = 0; i < length; i++) {
    const value = values[i];
    if (value < 0 || value === Infinity) {
      checkAmount(value, option === "count" ? "count" : "weight", { row: i + 1, column: name });
    }
    if (option === "count" && value % 1 > 0) {
      const reason = `the count ${value} is not a whole number. For sampling weights or shares, use \`weights\`.`;
      throw new XstatError("invalid-data", reason, { row: i + 1, column: name });
    }
  }
  if (length > 0 && values.every((value) => value === 0)) {
    const reason = `all ${option === "count" ? "counts" : "weights"} are zero. At least two must be positive.`;
    throw new XstatError("degenerate-data", reason, { column: name });
  }
  return { values, name };
}

/** The indices of the rows to use, or none if that is all of them. */
function selectRows(
  variables: readonly Source[],
  weights: Source | undefined,
  counts: Source | undefined,
  { keepPartialRows }: ReadingRules,
): { kept?: Float64Array; warnings: Warning[] } {
  const gappy = [...variables, weights, counts].filter((source): source is Source => !!source && hasGaps(source));
  if (gappy.length === 0 && !weights?.values.includes(0) && !counts?.values.includes(0)) return { warnings: [] };
  const total = variables[0].values.length;
  const kept = new Float64Array(total);
  let [size, missing, weightless] = [0, 0, 0];
  for (let i = 0; i < total; i++) {
    if (counts?.values[i] === 0) continue;
    let gaps = 0;
    for (const { values } of variables) if (Number.isNaN(values[i])) gaps++;
    const weight = (weights?.values[i] ?? 1) * (counts?.values[i] ?? 1);
    if (gaps >= (keepPartialRows ? variables.length : 1) || Number.isNaN(weight)) missing++;
    else if (weight === 0) weightless++;
    else kept[size++] = i;
  }
  const named = gappy.flatMap(({ name }) => name ?? []);
  const warnings = droppedRows(missing, total, named);
  const message = `${weightless} of ${total} rows ${weightless === 1 ? "was" : "were"} left out for a weight of zero.`;
  if (weightless > 0) warnings.push({ code: "dropped-rows", message });
  return { kept: kept.subarray(0, size), warnings };
}

/** Whether a column has missing values. It refuses infinite ones on the way. */
function hasGaps({ values, name, isComplete }: Source): boolean {
  if (isComplete) return false;
  let found = false;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Math.abs(value) < Infinity) continue;
    if (!Number.isNaN(value)) {
      const reason = `the value ${value} is infinite. Correct it, or mark it as missing.`;
      throw new XstatError("invalid-data", reason, { row: i + 1, column: name });
    }
    found = true;
  }
  return found;
}

function scaleWeights(
  size: number,
  given: Float64Array | undefined,
  counts: Float64Array | undefined,
): Pick<Sample, "n" | "effectiveN" | "weights" | "counts"> {
  const n = counts ? sum(counts) : size;
  if (!given) return { n, effectiveN: n, weights: counts, counts };
  const largest = given.reduce((most, weight) => Math.max(most, weight));
  const whole = given.map((weight, i) => (weight / largest) * (counts?.[i] ?? 1));
  const total = sum(whole);
  const factor = total / sum(whole.map((weight, i) => weight * (given[i] / largest)));
  return { n, effectiveN: total * factor, weights: whole.map((weight) => weight * factor), counts };
}

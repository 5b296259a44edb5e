import {
  type Cell,
  type Column,
  checkNumbers,
  columnNames,
  type Dataset,
  type Factor,
  isDataset,
  isFactor,
  isList,
  pickColumns,
  quote,
  quoteList,
  toFactor,
  XstatError,
} from "@x/core";
import { parseDay } from "./calendar.js";
import type { PeriodOptions } from "./period.js";

/**
 * Daily amounts: a list of consecutive days, or a dataset with a row for each day. `null`, NaN, −9999, `"M"`, `"NA"`
 * and `""` are missing, and `"T"` is a trace.
 */
export type PrecipitationData = ArrayLike<number | string | null | undefined> | Dataset;

/** Where a dataset holds its record, and which days to use. */
export interface RecordOptions extends PeriodOptions {
  /** The column of amounts. NOAA's flags are read from the column of that name plus `_ATTRIBUTES`, if there is one. */
  readonly column?: string;
  /** The column of dates, as YYYY-MM-DD or YYYYMMDD. Without it the rows are consecutive days. */
  readonly date?: string;
  /** The column of stations, each of which gets its own result. */
  readonly by?: string;
  /** More amounts that stand for a missing day. */
  readonly missing?: number | readonly number[];
}

export const RECORD_OPTIONS = ["column", "date", "by", "missing", "from", "to"] as const;

/** The rows of a record, as they came. */
export interface Rows {
  readonly column?: string;
  /** NaN where missing, and 0 for a trace. */
  readonly amounts: Float64Array;
  readonly isTrace: Uint8Array;
  /** NaN where the date is missing. */
  readonly days?: Float64Array;
  readonly stations?: Factor;
}

const NOAA_MISSING = -9999;
const MISSING_TEXT: readonly unknown[] = ["", "NA", "M"];
const [TRACE, FAILED] = [1, 2];

/** A number for each cell. A factor's levels are converted once each. */
function convertCells(column: Column, convert: (cell: Cell, row: number) => number): Float64Array {
  const values = new Float64Array(isFactor(column) ? column.codes.length : column.length);
  if (!isFactor(column)) {
    for (let i = 0; i < values.length; i++) values[i] = convert(column[i], i + 1);
    return values;
  }
  const known = new Array<number | undefined>(column.levels.length + 1);
  return values.map((_, i) => {
    const code = column.codes[i];
    known[code] ??= convert(column.levels[code - 1], i + 1);
    return known[code];
  });
}

function isBlank(cell: Cell): boolean {
  return cell === null || cell === undefined || Number.isNaN(cell) || cell === "" || cell === "NA";
}

function readDays(column: Column, name: string): Float64Array {
  return convertCells(column, (cell, row) => {
    const day = parseDay(cell);
    if (!Number.isNaN(day) || isBlank(cell)) return day;
    const reason = `${quote(cell)} is not a possible date. Write a day of the calendar as YYYY-MM-DD or YYYYMMDD.`;
    throw new XstatError("invalid-data", reason, { row, column: name });
  });
}

/** NOAA's attributes are the flags of measurement, quality and source, and the hour, joined by commas. */
function readFlag(cell: Cell): number {
  const [measurement, quality = ""] = String(cell ?? "").split(",");
  if (quality.trim() !== "") return FAILED;
  return measurement.trim() === "T" ? TRACE : 0;
}

function readAmounts(cells: Column, attributes: Column | undefined, codes: number[], column?: string): Rows {
  if (isFactor(cells)) throw new XstatError("invalid-data", "the amounts must be numbers, not labels.", { column });
  const flags = attributes && convertCells(attributes, readFlag);
  const amounts = new Float64Array(cells.length).fill(Number.NaN);
  const isTrace = new Uint8Array(cells.length);
  for (let i = 0; i < amounts.length; i++) {
    const cell = cells[i];
    const isNumber = typeof cell === "number";
    if (flags?.[i] === FAILED || cell === null || cell === undefined) continue;
    if (isNumber ? Number.isNaN(cell) || codes.includes(cell) : MISSING_TEXT.includes(cell)) continue;
    if (!isNumber && cell !== "T") {
      const reason = `${quote(cell)} is not an amount. Give a number, "T" for a trace, or null for a missing day.`;
      throw new XstatError("invalid-data", reason, { row: i + 1, column });
    }
    isTrace[i] = !isNumber || flags?.[i] === TRACE ? 1 : 0;
    amounts[i] = isTrace[i] ? 0 : Number(cell);
  }
  return { column, amounts, isTrace };
}

function onlyColumn(names: readonly string[], { date, by }: RecordOptions): string {
  const others = names.filter((name) => name !== date && name !== by && !name.endsWith("_ATTRIBUTES"));
  if (others.length === 1) return others[0];
  throw new XstatError("invalid-option", `Name the amounts with \`column\`. The columns are ${quoteList(names)}.`);
}

export function readRows(data: PrecipitationData, options: RecordOptions): Rows {
  const codes = [NOAA_MISSING, ...checkNumbers("missing", options.missing ?? [])];
  const { date, by } = options;
  if (!isDataset(data)) {
    if (!isList(data)) throw new XstatError("invalid-data", "The record must be a list of daily amounts or a dataset.");
    const named = (["column", "date", "by"] as const).find((name) => options[name] !== undefined);
    if (named === undefined || data.length === 0) return readAmounts(data, undefined, codes);
    throw new XstatError(
      "invalid-option",
      `\`${named}\` names a column, but the record is a plain list. Give a dataset.`,
    );
  }
  const names = columnNames(data);
  const column = options.column ?? onlyColumn(names, options);
  const attributes = names.find((name) => name.toUpperCase() === `${column}_ATTRIBUTES`.toUpperCase());
  const wanted = [column, attributes, date, by].filter((name) => name !== undefined);
  const columns = pickColumns(data, wanted);
  const pick = (name: string): Column => columns[wanted.indexOf(name)];
  return {
    ...readAmounts(columns[0], attributes === undefined ? undefined : pick(attributes), codes, column),
    days: date === undefined ? undefined : readDays(pick(date), date),
    stations: by === undefined ? undefined : toFactor(pick(by), by),
  };
}

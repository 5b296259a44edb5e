import { checkAmount, type Dataset, XstatError } from "@x/core";
import { readNumbers } from "../design/codes.js";

/** The column that tells how precise each published estimate is. Give one of the two. */
export interface PrecisionOptions {
  /** Variance ratios against p(1 − p)/n. Square a design factor (DEFT) first. */
  readonly designEffect?: string;
  /** Standard errors of the proportions, on the scale of the counts or rates. */
  readonly standardError?: string;
}

/** The published design effects or standard errors, with NaN where there is none. */
export interface Precision {
  readonly column: string;
  readonly isError: boolean;
  readonly values: Float64Array;
}

/** A column of numbers that may be missing, but not negative or infinite. */
export function readAmounts(data: Dataset, column: string, option: string, noun: string): Float64Array {
  const values = readNumbers(data, column, option);
  values.forEach((value, row) => {
    if (!Number.isNaN(value)) checkAmount(value, noun, { row: row + 1, column });
  });
  return values;
}

/** Reads whichever of the two columns is named. */
export function readPrecision(data: Dataset, { designEffect, standardError }: PrecisionOptions): Precision {
  const column = designEffect ?? standardError;
  if (column === undefined || (designEffect !== undefined && standardError !== undefined)) {
    throw new XstatError(
      "invalid-option",
      "Name the column of either `designEffect` or `standardError`, and not both.",
    );
  }
  const isError = designEffect === undefined;
  const [option, noun] = isError ? ["standardError", "standard error"] : ["designEffect", "design effect"];
  return { column, isError, values: readAmounts(data, column, option, noun) };
}

/** The value of a cell that must have one. */
export function requirePrecision({ column, isError, values }: Precision, row: number): number {
  if (!Number.isNaN(values[row])) return values[row];
  const reason = `the ${isError ? "standard error" : "design effect"} is missing, and every correction needs that of each cell. Fill it in, with a high guess if it was not published.`;
  throw new XstatError("invalid-data", reason, { row: row + 1, column });
}

import { XstatError } from "@x/core";

const MEGABYTE = 2 ** 20;

/** What a file may hold. Each is stated in docs/input.md. */
export const LIMITS = {
  rowBytes: 16 * MEGABYTE,
  columns: 100_000,
  rows: 500_000_000,
  levels: 5_000_000,
  gridCells: 5_000_000,
  /** From A1 to the last row and column in use. */
  sheetCells: 50_000_000,
  /** For formats that must be held whole. */
  wholeBytes: 500 * MEGABYTE,
  unpackedBytes: 65_536 * MEGABYTE,
  subsetDepth: 100,
} as const;

export function tooLarge(reason: string, row?: number): XstatError {
  return new XstatError("too-large", reason, { row });
}

export function unreadable(reason: string, row?: number): XstatError {
  return new XstatError("invalid-format", reason, { row });
}

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / MEGABYTE)} MB`;
}

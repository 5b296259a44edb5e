// What every file format is turned into, so that one reader serves all commands.
import type { Warning } from "@x/core";

/** The flags that say how a file is written. */
export interface ReadOptions {
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly decimal?: "." | ",";
  readonly sheet?: string;
  readonly ignoreCase?: boolean;
  /** Codes for a missing value, in one column or in all. */
  readonly missing?: readonly { readonly column?: string; readonly codes: readonly string[] }[];
}

/** A run of cells of one column of text, with quick ways to read those that are plain. Rows count from its start. */
export interface Cells {
  readonly count: number;
  /** Each cell lies here from its `start` to its `end`, as `Sink.addBytes` takes it. */
  readonly bytes: Buffer;
  start(row: number): number;
  end(row: number): number;
  /** Fills `values` and `marks` from a row on, and returns the row of the first cell that is no plain number. */
  readNumbers(from: number, witnessed: number): number;
  readonly values: Float64Array;
  readonly marks: Uint8Array;
  /** Fills `codes` from a row on, and returns the row of the first cell whose code it does not know. */
  readCodes(from: number): number;
  readonly codes: Uint32Array;
  enterCode(start: number, end: number, code: number): void;
}

/** Takes the cells of one column, row by row. */
export interface Sink {
  /** A cell as UTF-8 or Windows-1252, without its quotes and outer spaces. */
  addBytes(bytes: Buffer, start: number, end: number): void;
  /** As `addBytes` for each. */
  addCells(cells: Cells): void;
  addText(text: string): void;
  /** A cell that the format holds as a number; NaN is missing. */
  addNumber(value: number): void;
  /** A hint at the final number of rows, which saves copying. */
  reserve(rows: number): void;
}

/** A column to be read: its position in the header, and where its cells go. */
export interface Target {
  readonly index: number;
  readonly sink: Sink;
  /** As in `Wanted`. */
  readonly isAnswer?: boolean;
}

/** A row of text, with its number in the file as a spreadsheet would show it. */
export interface TextRow {
  readonly row: number;
  readonly cells: readonly string[];
}

/** What was learnt while the rows were read. */
export interface Filled {
  readonly warnings: Warning[];
  /** The file's row for the data's row, which counts from 0. */
  readonly fileRow: (index: number) => number;
  /** The label of the last row, if it is one such as "Total". */
  readonly totalLabel?: string;
}

/** A rectangle of cells under a header. Either `fill` or `allRows` may be called, once. */
export interface Sheet {
  readonly header: readonly string[];
  /** The first rows under the header, as text. */
  readonly sample: readonly (readonly string[])[];
  /** The delimiter of a text file: the last evidence on its decimal mark. */
  readonly delimiter?: string;
  /** By position in the header: the labels of a column's codes. */
  readonly valueLabels?: readonly (ReadonlyMap<string, string> | undefined)[];
  fill(targets: readonly Target[]): Promise<Filled>;
  /** Every row, the header first, where the format can hold a grid. */
  allRows?(): Promise<{ rows: TextRow[]; warnings: Warning[] }>;
}

/** What a format needs in order to open a file. `names` are columns that the user asked for, which help to find the header. */
export interface OpenRequest extends ReadOptions {
  readonly names: readonly string[];
}

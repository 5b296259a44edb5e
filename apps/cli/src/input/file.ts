import { XstatError } from "@x/core";
import { readWhole } from "./bytes.js";
import { FileError } from "./file-error.js";
import { openSheet } from "./formats/index.js";
import { openBytes } from "./open.js";
import { readColumns } from "./read-columns.js";
import { readGrid } from "./read-grid.js";
import type { Rows, Wanted } from "./rows.js";
import type { ReadOptions, Sheet } from "./sheet.js";
import { decode, toPlainText } from "./text/encoding.js";

/** Picks more columns to read, from the header and the first rows. */
export type Chooser = (sheet: Pick<Sheet, "header" | "sample">) => readonly Wanted[];

/** A file that a command reads, in one of these ways and once. */
export class InputFile {
  constructor(
    readonly name: string,
    private readonly options: ReadOptions = {},
  ) {}

  /** The wanted columns, and any that `choose` adds. A column that is wanted twice is read as first asked. */
  columns(wanted: readonly Wanted[], choose?: Chooser): Promise<Rows> {
    return this.blaming(async () => {
      const sheet = await this.sheet(wanted.map(({ name }) => name));
      const all = [...wanted, ...(choose?.(sheet) ?? [])];
      const distinct = all.filter(
        ({ name, as = name }, k) => all.findIndex((other) => (other.as ?? other.name) === as) === k,
      );
      return readColumns(sheet, distinct, this.options);
    });
  }

  /** A two-way grid, as the columns `row`, `column` and `count`. */
  grid(): Promise<Rows> {
    return this.blaming(async () => readGrid(await this.sheet([]), this.options));
  }

  /** The whole file as one JSON value. */
  json(): Promise<unknown> {
    return this.blaming(async () => {
      const text = await toPlainText(await openBytes(this.name), this.options.encoding);
      const { parseJson } = await import("./formats/json.js");
      return parseJson(decode(await readWhole(text, "A JSON object")));
    });
  }

  private async sheet(names: readonly string[]): Promise<Sheet> {
    return openSheet(await openBytes(this.name), { ...this.options, names });
  }

  private async blaming<T>(read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      throw error instanceof XstatError ? new FileError(this.name, error) : error;
    }
  }
}

import { quote, XstatError } from "@x/core";
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { type Bytes, readWhole } from "../bytes.js";
import { unreadable } from "../limits.js";
import type { Sheet, Sink } from "../sheet.js";
import { tidy } from "../text/encoding.js";
import { checkSize, typedSheet } from "./binary.js";

async function guarded<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof XstatError) throw error;
    throw unreadable(
      `the Parquet file is truncated, damaged or of a kind that cannot be read (${(error as Error).message}). Fetch or save it again.`,
    );
  }
}

/** `decimals` undoes the rounding error that scaling leaves in a decimal column. */
function add(sink: Sink, value: unknown, isNumeric: boolean, decimals: number | undefined): void {
  if (typeof value === "number") sink.addNumber(decimals ? Number(value.toFixed(decimals)) : value);
  else if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) sink.addNumber(Number(value));
  else if (value === null || value === undefined) isNumeric ? sink.addNumber(Number.NaN) : sink.addText("");
  else if (value instanceof Date) sink.addText(value.toISOString().replace("T00:00:00.000Z", ""));
  else sink.addText(typeof value === "boolean" ? String(value).toUpperCase() : tidy(String(value)));
}

/** Reads the named columns only, one group of rows at a time. */
export async function open(bytes: Bytes): Promise<Sheet> {
  const file: AsyncBuffer = bytes.path
    ? await asyncBufferFromFile(bytes.path)
    : new Uint8Array(await readWhole(bytes, "A Parquet file that is not on disk")).buffer;
  const metadata = await guarded(() => parquetMetadataAsync(file));
  const columns = (await guarded(async () => parquetSchema(metadata))).children.map(({ element, children }) => {
    const kind = element.converted_type ?? element.logical_type?.type ?? "";
    const isNumeric =
      kind === "DECIMAL" || (/^(INT32|INT64|FLOAT|DOUBLE)$/.test(element.type ?? "") && !/DATE|TIME/.test(kind));
    return {
      name: element.name,
      isNumeric,
      isNested: children.length > 0 || element.repetition_type === "REPEATED",
      decimals: element.scale,
    };
  });
  const rows = Number(metadata.num_rows);
  checkSize(columns.length, rows);
  if (rows !== metadata.row_groups.reduce((total, { num_rows }) => total + Number(num_rows), 0))
    throw unreadable("the Parquet file is damaged: its counts of rows disagree. Fetch or save it again.");
  return typedSheet(columns, async (targets) => {
    const nested = targets.find(({ index }) => columns[index].isNested);
    if (nested)
      throw unreadable(
        `the column ${quote(columns[nested.index].name)} holds lists or records. Flatten it to one value a row.`,
      );
    const names = [...new Set(targets.map(({ index }) => columns[index].name))];
    for (const { sink } of targets) sink.reserve(rows);
    let rowStart = 0;
    for (const { num_rows } of metadata.row_groups) {
      const [chunks, rowEnd]: [ColumnData[], number] = [[], rowStart + Number(num_rows)];
      await guarded(() =>
        parquetRead({
          file,
          metadata,
          compressors,
          columns: names,
          rowStart,
          rowEnd,
          onChunk: (chunk) => chunks.push(chunk),
        }),
      );
      chunks.sort((a, b) => a.rowStart - b.rowStart);
      for (const { index, sink } of targets) {
        const { name, isNumeric, decimals } = columns[index];
        const own = chunks.filter(({ columnName }) => columnName === name).map(({ columnData }) => columnData);
        if (own.reduce((total, { length }) => total + length, 0) !== rowEnd - rowStart)
          throw unreadable(
            "the Parquet file is damaged: a column has too few or too many values. Fetch or save it again.",
          );
        for (const values of own) for (let i = 0; i < values.length; i++) add(sink, values[i], isNumeric, decimals);
      }
      rowStart = rowEnd;
    }
  });
}

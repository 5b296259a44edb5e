import { quote } from "@x/core";
import { type Bytes, readWhole } from "../bytes.js";
import { LIMITS, megabytes, tooLarge, unreadable } from "../limits.js";
import type { OpenRequest, Sheet } from "../sheet.js";
import { decode } from "../text/encoding.js";
import { type LooseCell, openRows } from "./as-text.js";

/** The columns are the keys of this many first records. */
const SURVEYED = 10_000;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Python writes NaN, which JSON lacks. */
function withoutNaN(text: string): string {
  let isQuoted = false;
  return text.replace(/\\.|"|\bNaN\b/g, (match) => {
    if (match === '"') isQuoted = !isQuoted;
    return match === "NaN" && !isQuoted ? "null" : match;
  });
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const mended = withoutNaN(text);
    if (mended !== text) return parseJson(mended);
    throw unreadable(
      `it is not valid JSON, or is truncated (${(error as Error).message
        .replace(/\s+/g, " ")
        .replace(/ at position.*/, "")
        .slice(0, 120)}). Export it again.`,
    );
  }
}

/** Opens JSON Lines, an array of records, rows or values, or an object of columns. All but the last are streamed. */
export async function open(text: Bytes, request: OpenRequest): Promise<Sheet> {
  const start = text.head.toString("latin1").trimStart();
  const isLines = /\.(jsonl|ndjson)$/i.test(text.name) || /^[^\r\n]*[}\]][ \t]*[\r\n]\s*[{[]/.test(start);
  const isWhole = !isLines && start[0] !== "[";
  const batches = isWhole
    ? [unwrap(parseJson(decode(await readWhole(text, "A JSON object"))))]
    : items(text.chunks, isLines ? 0 : 1);
  const sheet = await openRows(toRows(batches), request, true);
  // The header is no row of a JSON file.
  const fill: Sheet["fill"] = async (targets) => ({ ...(await sheet.fill(targets)), fileRow: (index) => index + 1 });
  return { ...sheet, fill };
}

/** The items in an object: its columns as rows, or the one list that it wraps. */
function unwrap(value: unknown): unknown[] {
  if (!isRecord(value)) throw unreadable("it holds one value. Give an array of records, or an object of columns.");
  const lists = Object.entries(value).filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]));
  if (Array.isArray(value.columns) && Array.isArray(value.data) && Array.isArray(value.data[0]))
    return [value.columns.map((name) => String(cell(name))), ...value.data];
  const wrapped = lists.filter(([, list]) => typeof list[0] === "object" && list[0] !== null);
  if (wrapped.length === 1) return wrapped[0][1];
  const keyed = Object.entries(value).filter((entry): entry is [string, Record<string, unknown>] => isRecord(entry[1]));
  if (lists.length === 0 && keyed.length > 0) {
    // pandas writes each column as an object keyed by row.
    const labels = [...new Set(keyed.flatMap(([, column]) => Object.keys(column)))];
    return [
      ["", ...keyed.map(([name]) => name)],
      ...labels.map((label) => [
        label,
        ...keyed.map(([, column]) => (Object.hasOwn(column, label) ? column[label] : null)),
      ]),
    ];
  }
  if (lists.length === 0) return [value];
  const odd = lists.find(([, list]) => list.length !== lists[0][1].length);
  if (odd)
    throw unreadable(
      `the columns ${quote(lists[0][0])} and ${quote(odd[0])} differ in length. Fill the gaps with null.`,
    );
  return [lists.map(([name]) => name), ...lists[0][1].map((_, i) => lists.map(([, list]) => list[i]))];
}

/** The values of a stream in batches: those of a top-level array at `depth` 1, or one a line at 0. */
async function* items(chunks: AsyncIterable<Buffer>, depth: 0 | 1): AsyncGenerator<unknown[]> {
  const parse = (bytes: Buffer, opening: string, closing: string): unknown[] => {
    const text = decode(bytes);
    return depth === 1
      ? (parseJson(opening + text + closing) as unknown[])
      : text
          .split(/[\r\n]+/)
          .filter((line) => line.trim() !== "")
          .map(parseJson);
  };
  let [rest, opening, level, isQuoted, isEscaped] = [Buffer.alloc(0), "", 0, false, false];
  for await (const chunk of chunks) {
    let cut = depth === 0 ? Math.max(chunk.lastIndexOf(10), chunk.lastIndexOf(13)) : -1;
    for (let i = 0; depth === 1 && i < chunk.length; i++) {
      const byte = chunk[i];
      if (isEscaped) isEscaped = false;
      else if (byte === 34) isQuoted = !isQuoted;
      else if (isQuoted) isEscaped = byte === 92;
      else if (byte === 91 || byte === 123) level++;
      else if (byte === 93 || byte === 125) level--;
      else if (byte === 44 && level === 1) cut = i;
    }
    if (cut >= 0) {
      yield parse(Buffer.concat([rest, chunk.subarray(0, cut)]), opening, "]");
      [rest, opening] = [Buffer.alloc(0), "["];
    }
    rest = Buffer.concat([rest, chunk.subarray(cut + 1)]);
    if (rest.length > LIMITS.rowBytes)
      throw tooLarge(`one record is over ${megabytes(LIMITS.rowBytes)} long. Give one observation a record.`);
  }
  yield parse(rest, opening, "");
}

function cell(value: unknown): LooseCell {
  if (typeof value !== "object" || value === null) return value as LooseCell;
  try {
    return JSON.stringify(value);
  } catch {
    throw unreadable("a value in it is nested thousands deep. Flatten it to one value a cell.");
  }
}

async function* toRows(batches: AsyncIterable<unknown[]> | unknown[][]): AsyncGenerator<LooseCell[][]> {
  let pending: unknown[] = [];
  let shape: ReturnType<typeof findShape> | undefined;
  let count = 0;
  function* flush(): Generator<LooseCell[][]> {
    if (!shape) {
      shape = findShape(pending);
      yield shape.header ? [shape.header] : [];
    }
    const { toRow } = shape;
    for (let at = 0; at < pending.length; at += SURVEYED)
      yield pending.slice(at, at + SURVEYED).map((item) => toRow(item, ++count).map(cell));
    pending = [];
  }
  for await (const batch of batches) {
    pending = pending.concat(batch);
    if (shape || pending.length >= SURVEYED) yield* flush();
  }
  yield* flush();
}

function findShape(first: readonly unknown[]): { header?: string[]; toRow: (item: unknown, row: number) => unknown[] } {
  if (first.length === 0) throw unreadable("it is empty. Check that the data were saved.");
  const mixed = (row: number): never => {
    throw unreadable("this item is not of the same kind as the first. Give all as records, or all as rows.", row);
  };
  if (isRecord(first[0])) {
    const header = [...new Set(first.slice(0, SURVEYED).filter(isRecord).flatMap(Object.keys))];
    return {
      header,
      toRow: (item, row) =>
        isRecord(item) ? header.map((key) => (Object.hasOwn(item, key) ? item[key] : null)) : mixed(row),
    };
  }
  if (!Array.isArray(first[0])) return { header: ["value"], toRow: (item) => [item] };
  if (first[0].some((value) => typeof value === "string" && value !== "-"))
    return { toRow: (item, row) => (Array.isArray(item) ? item : mixed(row)) };
  return {
    header: ["", ...first[0].map((_, k) => String(k + 1))],
    toRow: (item, row) => (Array.isArray(item) ? [row, ...item] : mixed(row)),
  };
}

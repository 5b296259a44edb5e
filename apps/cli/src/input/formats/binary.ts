// What the formats of statistical packages share: a dictionary of columns, then rows of one length.
import type { XstatError } from "@x/core";
import { LIMITS, tooLarge, unreadable } from "../limits.js";
import type { Sheet, Sink } from "../sheet.js";

/** Reads a stream from front to back, in pieces of any length. */
export class ByteReader {
  position = 0;
  private readonly source: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  constructor(
    chunks: AsyncIterable<Buffer>,
    private readonly format: string,
  ) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  damaged(detail: string = "it ends too soon"): XstatError {
    return unreadable(`the ${this.format} file is truncated or damaged: ${detail}. Fetch or save it again.`);
  }

  /** The next `length` bytes, or all that are left if there are fewer. */
  async upTo(length: number): Promise<Buffer> {
    if (!(length >= 0 && length <= LIMITS.wholeBytes)) throw this.damaged("a length in it is impossible");
    const parts = [this.held];
    for (let have = this.held.length; have < length; ) {
      const { done, value } = await this.source.next();
      if (done) break;
      have += parts[parts.push(value) - 1].length;
    }
    const all = parts.length > 1 ? Buffer.concat(parts) : this.held;
    this.held = all.subarray(length);
    this.position += Math.min(length, all.length);
    return all.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.upTo(length);
    if (bytes.length < length) throw this.damaged();
    return bytes;
  }

  async view(length: number): Promise<DataView> {
    return viewOf(await this.take(length));
  }

  async skipTo(position: number): Promise<void> {
    if (position < this.position) throw this.damaged("its parts are out of order");
    while (this.position < position) await this.take(Math.min(1 << 20, position - this.position));
  }
}

export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** How many rows of this length make about a megabyte. */
export function batchRows(rowLength: number): number {
  return Math.ceil(2 ** 20 / rowLength);
}

/** Where text ends in a field that is padded with zeros or spaces. */
export function textEnd(bytes: Buffer, start: number, length: number): number {
  let end = start;
  while (end < start + length && bytes[end] !== 0) end++;
  while (end > start && bytes[end - 1] === 32) end--;
  return end;
}

/** Adds a day, counted from `epoch` (an ISO date), as ISO text. */
export function addDate(sink: Sink, days: number, epoch: string): void {
  const date = new Date(Date.parse(epoch) + Math.floor(days) * 86_400_000);
  sink.addText(Number.isNaN(date.getTime()) ? "" : date.toISOString().replace(/^\+0*|T.*/g, ""));
}

export function checkSize(columns: number, rows: number = 0): void {
  if (columns > LIMITS.columns)
    throw tooLarge(`it has over ${LIMITS.columns} columns, or is damaged. Save only those that you need.`);
  if (rows > LIMITS.rows)
    throw tooLarge(`it has over ${LIMITS.rows} rows, or is damaged. Give frequencies instead of records.`);
}

/** A sheet whose columns have types. Its sample is one row that shows them. */
export function typedSheet(
  columns: readonly { readonly name: string; readonly isNumeric: boolean }[],
  pour: (targets: Parameters<Sheet["fill"]>[0]) => Promise<void>,
  valueLabels?: Sheet["valueLabels"],
): Sheet {
  return {
    header: columns.map(({ name }) => name),
    sample: [columns.map(({ isNumeric }) => (isNumeric ? "0" : "text"))],
    valueLabels,
    async fill(targets) {
      await pour(targets);
      return { warnings: [], fileRow: (index) => index + 1 };
    },
  };
}

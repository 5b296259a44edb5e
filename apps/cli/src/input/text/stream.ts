import { recycle } from "../../system/descriptor.js";
import type { Bytes } from "../bytes.js";
import { LIMITS, megabytes, tooLarge } from "../limits.js";
import type { TextRow } from "../sheet.js";
import type { Splitter } from "./splitter.js";

/** The end of a file is held back and read as text, since notes may follow the data. */
const TAIL_BYTES = 1 << 14;
const LINE_FEED = 10;

/** Takes the rows of a stream. */
export interface RowTaker {
  /** Takes the row that was last split. */
  addSplit(bytes: Buffer): void;
  /** Is shown each stretch of text before its rows are taken. */
  load?(text: Buffer): void;
  /** Takes rows of that text, from `start` up to `limit`, that need no splitter. It returns where the next begins. */
  addPlain?(start: number, limit: number): number;
}

/** Hands the rows to `taker`, but returns the last ones as text instead. */
export async function streamRows({ chunks }: Bytes, splitter: Splitter, taker: RowTaker): Promise<TextRow[]> {
  let buffer = Buffer.alloc(0);
  let length = 0;
  for await (const chunk of chunks) {
    if (length + chunk.length >= buffer.length) {
      const longer = Buffer.allocUnsafe(2 * (length + chunk.length) + 1);
      buffer.copy(longer, 0, 0, length);
      buffer = longer;
    }
    length += chunk.copy(buffer, length);
    recycle(chunk);
    buffer[length] = LINE_FEED;
    if (length > TAIL_BYTES) length = buffer.copy(buffer, 0, takeRows(buffer, length, splitter, taker), length);
    if (length > LIMITS.rowBytes) {
      throw tooLarge(
        `the row is over ${megabytes(LIMITS.rowBytes)} long. Look for a quotation mark that is never closed.`,
        splitter.row + 1,
      );
    }
  }
  // A DOS end-of-file mark is no data.
  return splitter.rest(buffer.subarray(0, buffer[length - 1] === 0x1a ? length - 1 : length), true);
}

/** Takes the rows that begin before the tail, and returns where the next begins. */
function takeRows(buffer: Buffer, length: number, splitter: Splitter, taker: RowTaker): number {
  const limit = length - TAIL_BYTES;
  taker.load?.(buffer.subarray(0, length));
  let at = 0;
  while (at < limit) {
    let next = taker.addPlain?.(at, limit) ?? at;
    if (next === at) {
      next = splitter.split(buffer, at, length);
      if (next < 0) break;
      taker.addSplit(buffer);
    }
    at = next;
  }
  return at;
}

import { LIMITS, tooLarge, unreadable } from "../limits.js";
import type { TextRow } from "../sheet.js";
import { cellText } from "./encoding.js";

const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];
const SHORT_BYTES = 1 << 15;

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = " ";
/** The delimiter of a file with one column. */
export const NO_DELIMITER = "\n";

/** Finds the fields of delimited text (RFC 4180) in its bytes, so that no string is made of a cell that is not wanted. */
export class Splitter {
  /** The fields of the last row split. */
  count = 0;
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  /** The number of the last row split, from 1. */
  row = 0;
  private readonly delimiter: number;
  /** The fields of this row that hold a doubled quote. */
  private readonly escaped: number[] = [];

  constructor(delimiter: string) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /**
   * Splits the row at `start`, and returns where the next begins, or −1 if it does not end before `limit`. A line
   * feed must lie at `limit`. Doubled quotes are undone in place.
   */
  split(bytes: Buffer, start: number, limit: number): number {
    const { delimiter, escaped } = this;
    const isSpaced = delimiter === SPACE;
    const other = isSpaced ? TAB : delimiter;
    let count = 0;
    let at = start;
    if (escaped.length > 0) escaped.length = 0;
    for (;;) {
      let byte = bytes[at];
      while (byte === SPACE || (byte === TAB && delimiter !== TAB)) byte = bytes[++at];
      if (isSpaced && count > 0 && (byte === LF || byte === CR)) break;
      if (count === this.starts.length) this.grow();
      let from = at;
      let to = -1;
      if (byte === QUOTE) {
        const close = this.closingQuote(bytes, at, limit, count);
        if (close < 0) return -1;
        at = close + 1;
        while (bytes[at] === SPACE && !isSpaced) at++;
        byte = bytes[at];
        if (byte === delimiter || byte === other || byte === LF || byte === CR) [from, to] = [from + 1, close];
        else if (bytes.subarray(from, close).some((inner) => inner === LF || inner === CR)) throw this.openQuote();
      }
      if (to < 0) {
        while (byte > CR ? byte !== delimiter : byte !== LF && byte !== CR && byte !== other) byte = bytes[++at];
        to = at;
        while (to > from && bytes[to - 1] === SPACE) to--;
      }
      this.starts[count] = from;
      this.ends[count++] = to;
      if (byte === LF || byte === CR) break;
      at++;
    }
    if (bytes[at] === CR && bytes[at + 1] === LF) at++;
    if (at >= limit) return -1;
    for (let k = 0; k < escaped.length; k++) this.unescape(bytes, escaped[k]);
    this.count = count;
    this.row++;
    return at + 1;
  }

  /** The rest of the text as rows. If `isWhole`, the text ends there; else a row that is cut short is left out. */
  rest(text: Buffer, isWhole: boolean, most: number = Infinity): TextRow[] {
    // Splitting needs a copy, and a few first rows mostly need little of the text.
    if (most < Infinity && text.length > SHORT_BYTES) {
      const { row } = this;
      const first = this.rest(text.subarray(0, SHORT_BYTES), false, most);
      if (first.length === most) return first;
      this.row = row;
    }
    const ending = isWhole && text.length > 0 && text.at(-1) !== LF ? "\n\n" : "\n";
    const bytes = Buffer.concat([text, Buffer.from(ending)]);
    const rows: TextRow[] = [];
    for (let at = 0; at < bytes.length - 1 && rows.length < most; ) {
      at = this.split(bytes, at, bytes.length - 1);
      if (at < 0 && isWhole) throw this.openQuote();
      if (at < 0) break;
      rows.push(this.text(bytes));
    }
    return rows;
  }

  /** The last row split, as text. */
  text(bytes: Buffer): TextRow {
    return {
      row: this.row,
      cells: Array.from({ length: this.count }, (_, k) => cellText(bytes, this.starts[k], this.ends[k])),
    };
  }

  private openQuote(): Error {
    return unreadable('a quotation mark (") opens a cell and is never closed. Close it, or remove it.', this.row + 1);
  }

  private closingQuote(bytes: Buffer, open: number, limit: number, field: number): number {
    for (let at = open + 1; at < limit; at++) {
      if (bytes[at] !== QUOTE) continue;
      if (bytes[at + 1] !== QUOTE) return at;
      if (this.escaped.at(-1) !== field) this.escaped.push(field);
      at++;
    }
    return -1;
  }

  private unescape(bytes: Buffer, field: number): void {
    let to = this.starts[field];
    for (let from = to; from < this.ends[field]; from += bytes[from] === QUOTE && bytes[from + 1] === QUOTE ? 2 : 1)
      bytes[to++] = bytes[from];
    this.ends[field] = to;
  }

  private grow(): void {
    if (this.starts.length >= LIMITS.columns)
      throw tooLarge(`it has over ${LIMITS.columns} columns. Put the observations in rows.`, this.row + 1);
    const widen = (old: Int32Array): Int32Array<ArrayBuffer> => {
      const wider = new Int32Array(Math.min(LIMITS.columns, 2 * old.length));
      wider.set(old);
      return wider;
    };
    [this.starts, this.ends] = [widen(this.starts), widen(this.ends)];
  }
}

import type { Cells, Sink } from "../sheet.js";
import { cellText } from "../text/encoding.js";
import { isMissingNumber, spellNumber } from "./spelling.js";
import { enlarge } from "./store.js";

export type Mark = "." | ",";

/** A cell that shows something about its column. Rows count from 0. */
export interface Witness {
  readonly index: number;
  readonly text: string;
}

const [PLUS, COMMA, MINUS, POINT, ZERO] = [43, 44, 45, 46, 48];
/** What may stand among numbers, with its spellings: a structural zero, and a trace of rain. */
const SYMBOLS = { "-": /^[-−–—]$/, T: /^(t|tr|trace)$/i };
const POWERS = Float64Array.from({ length: 16 }, (_, k) => Number(`1e${k}`));

/** Gathers a column of numbers, and the evidence on how they are written. `settleNumbers` weighs it when all are in. */
export class NumberSink implements Sink {
  length = 0;
  values = new Float64Array(1024);
  /** The first cell that proves each decimal mark, and the first in which each mark is in doubt. */
  readonly proofs: Partial<Record<Mark, Witness>> = {};
  readonly doubts: Partial<Record<Mark, Witness>> = {};
  /** For each row, the character code of a mark that is in doubt. */
  doubtful = new Uint8Array(1024);
  /** The first cell that is no number, and the first that is a percentage. */
  word?: Witness;
  percentage?: Witness;
  percentageCount = 0;
  /** The rows that hold the symbol. */
  readonly symbolRows: number[] = [];

  constructor(
    private readonly missingWords: ReadonlySet<string>,
    readonly symbol?: keyof typeof SYMBOLS,
  ) {}

  reserve(rows: number): void {
    if (rows <= this.values.length) return;
    this.values = enlarge(Float64Array, this.values, this.length, rows);
    this.doubtful = enlarge(Uint8Array, this.doubtful, this.length, rows);
  }

  addNumber(value: number): void {
    if (this.length === this.values.length) this.reserve(4 * this.length);
    this.values[this.length++] = value;
  }

  /** The value of an earlier row once more. */
  repeat(index: number): void {
    this.addNumber(this.values[index]);
    if (this.doubtful[index] > 0) this.doubtful[this.length - 1] = this.doubtful[index];
  }

  addCells(cells: Cells, first: number = 0): void {
    const { proofs, doubts } = this;
    if (this.length + cells.count > this.values.length) this.reserve(4 * this.length + cells.count);
    for (let from = first; from < cells.count; ) {
      // The first cell of each kind must pass through `addText`, which keeps it as a witness.
      const witnessed = (proofs["."] ? 1 : 0) | (proofs[","] ? 2 : 0) | (doubts["."] ? 4 : 0) | (doubts[","] ? 8 : 0);
      const to = cells.readNumbers(from, witnessed);
      if (to > from) {
        this.values.set(cells.values.subarray(from, to), this.length);
        if (doubts["."] || doubts[","]) this.doubtful.set(cells.marks.subarray(from, to), this.length);
        this.length += to - from;
      }
      if (to < cells.count) this.addBytes(cells.bytes, cells.start(to), cells.end(to));
      from = to + 1;
    }
  }

  /** Up to 15 digits are a whole number that a double holds, so one division rounds them correctly. */
  addBytes(bytes: Buffer, start: number, end: number): void {
    const first = bytes[start] === MINUS || bytes[start] === PLUS ? start + 1 : start;
    let digits = 0;
    let markAt = -1;
    let at = first;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (markAt < 0 && (bytes[at] === POINT || bytes[at] === COMMA)) markAt = at;
      else break;
    }
    const count = end - first - (markAt < 0 ? 0 : 1);
    if (at < end || count <= 0) {
      this.addText(start === end ? "" : cellText(bytes, start, end));
      return;
    }
    const places = markAt < 0 ? 0 : end - markAt - 1;
    const isDoubtful = places === 3 && markAt > first && markAt - first <= 3 && bytes[first] !== ZERO;
    const isComma = markAt >= 0 && bytes[markAt] === COMMA;
    const seen = isDoubtful ? this.doubts : this.proofs;
    if ((markAt >= 0 && (isComma ? seen[","] : seen["."]) === undefined) || (count > 15 && isComma)) {
      this.addText(cellText(bytes, start, end));
      return;
    }
    const size = count > 15 ? Number(bytes.toString("latin1", first, end)) : digits / POWERS[places];
    this.addNumber(bytes[start] === MINUS ? -size : size);
    if (isDoubtful) this.doubtful[this.length - 1] = bytes[markAt];
  }

  addText(text: string): void {
    if (/^\d+$/.test(text)) {
      this.addNumber(this.missingWords.has(text) ? Number.NaN : Number(text));
      return;
    }
    const index = this.length;
    const isMissing = text === "" || text === "NA" || isMissingNumber(text) || this.missingWords.has(text);
    const spelt = isMissing ? undefined : spellNumber(text);
    this.addNumber(spelt?.value ?? Number.NaN);
    if (isMissing) return;
    if (!spelt) {
      if (this.symbol && SYMBOLS[this.symbol].test(text)) this.symbolRows.push(index);
      else this.word ??= { index, text };
      return;
    }
    if (spelt.proves) this.proofs[spelt.proves] ??= { index, text };
    if (spelt.doubtful) {
      this.doubts[spelt.doubtful] ??= { index, text };
      this.doubtful[index] = spelt.doubtful.charCodeAt(0);
    }
    if (spelt.isPercentage) {
      this.percentage ??= { index, text };
      this.percentageCount++;
    }
  }
}

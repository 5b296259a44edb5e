import { LIMITS, tooLarge } from "../limits.js";
import type { Cells, Sink } from "../sheet.js";
import { cellText } from "../text/encoding.js";
import { enlarge } from "./store.js";

type Codes = Uint8Array | Uint16Array | Uint32Array;

/** Gathers a column of labels as codes in the narrowest array that holds them. Code 0 is an empty cell. */
export class LabelSink implements Sink {
  length = 0;
  codes: Codes = new Uint8Array(1024);
  readonly levels: string[] = [];
  private readonly byText = new Map<string, number>([["", 0]]);
  private readonly byNumber = new Map<number, number>();
  /** An open hash table over spellings, so that a cell seen before makes no string: (start + 1, end, code). */
  private slots = new Int32Array(3 * 64);
  private spellings = Buffer.alloc(1024);
  private spellingCount = 0;
  private spellingBytes = 0;

  reserve(rows: number): void {
    if (rows > this.codes.length) this.rehouse(rows);
  }

  addText(text: string): void {
    this.push(this.codeOf(text));
  }

  addNumber(value: number): void {
    let code = this.byNumber.get(value);
    if (code === undefined) {
      code = this.codeOf(Number.isNaN(value) ? "" : String(value));
      this.byNumber.set(value, code);
    }
    this.push(code);
  }

  addBytes(bytes: Buffer, start: number, end: number): void {
    const at = this.find(bytes, start, end);
    this.push(this.slots[at] > 0 ? this.slots[at + 2] : this.learn(bytes, start, end));
  }

  /** Stops at the cell that makes more than `mostLevels` levels, and returns the next row. */
  addCells(cells: Cells, first: number = 0, mostLevels: number = Infinity): number {
    if (this.length + cells.count > this.codes.length) this.reserve(4 * this.length + cells.count);
    let from = first;
    while (from < cells.count && this.levels.length <= mostLevels) {
      const to = cells.readCodes(from);
      if (to > from) this.codes.set(cells.codes.subarray(from, to), this.length);
      this.length += to - from;
      if (to === cells.count) return to;
      const [start, end] = [cells.start(to), cells.end(to)];
      this.addBytes(cells.bytes, start, end);
      cells.enterCode(start, end, this.codes[this.length - 1]);
      from = to + 1;
    }
    return from;
  }

  private push(code: number): void {
    if (this.length === this.codes.length) this.rehouse(4 * this.length);
    this.codes[this.length++] = code;
  }

  private rehouse(rows: number): void {
    const count = this.levels.length;
    this.codes = enlarge<Codes>(
      count < 256 ? Uint8Array : count < 65_536 ? Uint16Array : Uint32Array,
      this.codes,
      this.length,
      rows,
    );
  }

  /** A text is known by its spelling in UTF-8, so that a cell has one code in whatever way it comes. */
  private codeOf(text: string): number {
    let code = this.byText.get(text);
    if (code === undefined) {
      const bytes = Buffer.from(text);
      const at = this.find(bytes, 0, bytes.length);
      code = this.slots[at] > 0 ? this.slots[at + 2] : this.enter(bytes, 0, bytes.length, this.addLevel(text));
      this.byText.set(text, code);
    }
    return code;
  }

  private addLevel(text: string): number {
    const code = this.levels.push(text);
    if (code > LIMITS.levels)
      throw tooLarge(`a column has over ${LIMITS.levels} different labels. Check that it is the column you mean.`);
    if (code === 256 || code === 65_536) this.rehouse(this.codes.length);
    return code;
  }

  /** The slot that holds these bytes, or the empty one where they belong. */
  private find(bytes: Buffer, start: number, end: number): number {
    const { slots, spellings } = this;
    const mask = slots.length / 3 - 1;
    let hash = 0x811c9dc5 | 0;
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const from = slots[3 * slot] - 1;
      if (from < 0) return 3 * slot;
      if (slots[3 * slot + 1] - from !== end - start) continue;
      let i = 0;
      while (start + i < end && spellings[from + i] === bytes[start + i]) i++;
      if (start + i === end) return 3 * slot;
    }
  }

  /** The code of a spelling that is not yet known. */
  private learn(bytes: Buffer, start: number, end: number): number {
    const text = cellText(bytes, start, end);
    let isAsWritten = text !== "" && text.length === end - start;
    for (let i = start; i < end; i++) isAsWritten &&= bytes[i] < 128;
    return this.enter(bytes, start, end, isAsWritten ? this.addLevel(text) : this.codeOf(text));
  }

  private enter(bytes: Buffer, start: number, end: number, code: number): number {
    const from = this.spellingBytes;
    const to = from + end - start;
    if (to > LIMITS.wholeBytes)
      throw tooLarge("a column holds too much different text to be labels. Check that it is the column you mean.");
    if (to > this.spellings.length) this.spellings = Buffer.concat([this.spellings], 2 * to);
    for (let i = start; i < end; i++) this.spellings[this.spellingBytes++] = bytes[i];
    this.place(from, to, code);
    if (6 * ++this.spellingCount > this.slots.length) {
      const old = this.slots;
      this.slots = new Int32Array(4 * old.length);
      for (let k = 0; k < old.length; k += 3) if (old[k] > 0) this.place(old[k] - 1, old[k + 1], old[k + 2]);
    }
    return code;
  }

  private place(from: number, to: number, code: number): void {
    const at = this.find(this.spellings, from, to);
    this.slots[at] = from + 1;
    this.slots[at + 1] = to;
    this.slots[at + 2] = code;
  }
}

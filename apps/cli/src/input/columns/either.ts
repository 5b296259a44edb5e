import type { Cells, Sink } from "../sheet.js";
import { LabelSink } from "./labels.js";
import { NumberSink } from "./numbers.js";
import { isNumberText, isWord } from "./spelling.js";

/** A column with more different values than this is settled at once, so that measurements are never kept as text. */
const EARLY_LEVELS = 2000;
/** Among more different numbers than this, a few words are slips or codes, not levels. */
const FEW_NUMBERS = 12;

/** Gathers a column that may hold numbers or labels, and tells which from its cells. */
export class EitherSink implements Sink {
  private sink: LabelSink | NumberSink = new LabelSink();
  private isSettled = false;

  constructor(private readonly missingWords: ReadonlySet<string>) {}

  reserve(rows: number): void {
    this.sink.reserve(rows);
  }

  addBytes(bytes: Buffer, start: number, end: number): void {
    this.sink.addBytes(bytes, start, end);
    this.check();
  }

  addCells(cells: Cells): void {
    if (this.isSettled) {
      this.sink.addCells(cells);
      return;
    }
    const next = (this.sink as LabelSink).addCells(cells, 0, EARLY_LEVELS);
    this.check();
    this.sink.addCells(cells, next);
  }

  addText(text: string): void {
    this.sink.addText(text);
    this.check();
  }

  /** A format that holds numbers as numbers has settled the matter. */
  addNumber(value: number): void {
    this.settle().addNumber(value);
  }

  private check(): void {
    if (!this.isSettled && (this.sink as LabelSink).levels.length > EARLY_LEVELS) this.settle();
  }

  settle(): LabelSink | NumberSink {
    if (this.isSettled) return this.sink;
    this.isSettled = true;
    const { levels, codes, length } = this.sink as LabelSink;
    const words = levels.filter((level) => (isWord(level) || level === "-") && !this.missingWords.has(level)).length;
    const numbers = levels.filter(isNumberText).length;
    // Whole numbers with too many digits for a double are identifiers.
    const areIdentifiers = levels.some((level) => /^\d{16,}$/.test(level));
    if (areIdentifiers || (words > 0 && (numbers <= FEW_NUMBERS || numbers < 4 * words))) return this.sink;
    const sink = new NumberSink(this.missingWords);
    const spellings = ["", ...levels].map((level) => Buffer.from(level));
    sink.reserve(codes.length);
    const firstRows = new Int32Array(spellings.length).fill(-1);
    for (let i = 0; i < length; i++) {
      const code = codes[i];
      // Percentages are counted as they are read.
      if (firstRows[code] >= 0 && !sink.percentage) sink.repeat(firstRows[code]);
      else {
        sink.addBytes(spellings[code], 0, spellings[code].length);
        firstRows[code] = i;
      }
    }
    this.sink = sink;
    return sink;
  }
}

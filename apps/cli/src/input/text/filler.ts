import type { Warning } from "@x/core";
import { LabelSink } from "../columns/labels.js";
import { unreadable } from "../limits.js";
import type { Filled, Target, TextRow } from "../sheet.js";
import { isBlank } from "./delimiter.js";
import type { Layout } from "./layout.js";
import { PlainRows } from "./plain-rows.js";
import { RowNumbers } from "./row-numbers.js";
import { SPACES, type Splitter } from "./splitter.js";
import type { RowTaker } from "./stream.js";

/** Hands the cells of each row to their columns, and keeps account of rows that are blank, short or long. */
export class Filler implements RowTaker {
  private readonly numbers = new RowNumbers();
  private readonly width: number;
  /** In a single column, a blank row is a missing value. */
  private readonly keepsBlanks: boolean;
  /** Where only labels and answers are read, a row of bare delimiters is a unit that answered nothing. */
  private readonly areRecords: boolean;
  private readonly short: number[] = [];
  private blanks = 0;
  private readonly headerRow: number;
  private plain?: PlainRows | null;

  constructor(
    private readonly splitter: Splitter,
    private readonly targets: readonly Target[],
    { header, headerRow }: Layout,
    private readonly delimiter: string,
    isTidy: boolean,
  ) {
    this.width = header.length;
    this.headerRow = headerRow;
    this.areRecords = targets.every(({ sink, isAnswer }) => isAnswer || sink instanceof LabelSink);
    this.keepsBlanks = isTidy || header.filter((name) => name !== "").length === 1;
  }

  load(text: Buffer): void {
    if (this.plain === undefined) this.plain = PlainRows.open(this.delimiter, this.width, this.targets);
    this.plain?.load(text);
  }

  addPlain(start: number, limit: number): number {
    const { plain, splitter } = this;
    if (!plain || splitter.row < this.headerRow) return start;
    const next = plain.pour(start, limit);
    if (next > start) this.numbers.add(splitter.row + 1, plain.count);
    splitter.row += plain.count;
    return next;
  }

  addSplit(bytes: Buffer): void {
    const { splitter } = this;
    if (splitter.row <= this.headerRow) return;
    const { starts, ends, count } = splitter;
    let first = 0;
    while (first < count && starts[first] === ends[first]) first++;
    if (count !== this.width || first === count) {
      this.addText(splitter.text(bytes));
      return;
    }
    this.numbers.add(splitter.row);
    const { targets } = this;
    for (let k = 0; k < targets.length; k++)
      targets[k].sink.addBytes(bytes, starts[targets[k].index], ends[targets[k].index]);
  }

  addText(text: TextRow): void {
    const { row, cells } = text;
    if (isBlank(text)) {
      if (!this.keepsBlanks && !(this.areRecords && cells.length === this.width)) {
        if (cells.length > 1 && this.numbers.count > 0) this.blanks++;
        return;
      }
    } else if (
      cells.slice(this.width).some((cell) => cell !== "") ||
      (cells.length < this.width && this.delimiter === SPACES)
    ) {
      const remedy =
        this.delimiter === ","
          ? "Put quotes around cells that hold a comma, decimal commas too"
          : "Fill or quote its cells";
      throw unreadable(
        `it has ${cells.length} cells, but the header has ${this.width}. ${remedy}, or name the right \`delimiter\`.`,
        row,
      );
    } else if (this.targets.some(({ index }) => index >= cells.length)) this.short.push(row);
    this.numbers.add(row);
    for (const { index, sink } of this.targets) sink.addText(cells[index] ?? "");
  }

  /** Empty rows after the data are mostly a spreadsheet's padding, but among records they could be units. */
  finish(after: readonly TextRow[]): Filled {
    const { short, numbers } = this;
    const trailing = this.areRecords ? after.filter((row) => isBlank(row) && row.cells.length > 1) : [];
    const blanks = this.blanks + trailing.length;
    const warnings: Warning[] = [];
    if (blanks > 0)
      warnings.push({
        code: "dropped-rows",
        message: `${blanks} of the rows had no value in any column, and were skipped.`,
      });
    if (short.length > 0) {
      const message = `${short.length} of the rows, first row ${short[0]}, had fewer cells than the header. The rest were taken as missing; check that the file is not truncated.`;
      warnings.push({ code: "short-rows", message });
    }
    return { warnings, fileRow: (index) => numbers.of(index) };
  }
}

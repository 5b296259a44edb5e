import { LIMITS, tooLarge } from "../limits.js";

/** The file's number for each row of data. Only the places where the two fall further apart are stored. */
export class RowNumbers {
  count = 0;
  private offset = Number.NaN;
  private readonly steps: { index: number; offset: number }[] = [];

  /** Adds `count` rows that follow one another from the file's `row` on. */
  add(row: number, count: number = 1): void {
    if (row - this.count !== this.offset) {
      this.offset = row - this.count;
      this.steps.push({ index: this.count, offset: this.offset });
    }
    this.count += count;
    if (this.count > LIMITS.rows)
      throw tooLarge(`it has over ${LIMITS.rows} rows. Give frequencies instead of records.`);
  }

  of(index: number): number {
    return index + (this.steps.findLast((step) => step.index <= index)?.offset ?? 1);
  }
}

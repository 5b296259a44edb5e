import { gather } from "@x/core";
import type { RegressionDesign } from "@x/tables";
import { compact } from "../design/codes.js";
import type { Term } from "./kernels.js";

/** The distinct rows of the intercept and of some factors. A product with all those terms then takes one pass. */
export interface Patterns {
  /** Each row's pattern. */
  readonly codes: Int32Array;
  readonly count: number;
  /** The positions of those terms in the model, and the terms with a row for each pattern. */
  readonly held: readonly number[];
  readonly terms: readonly Term[];
}

/** With fewer rows than this to a pattern, little is saved. */
const ROWS_A_PATTERN = 8;

/** The patterns of as many of a model's terms of zeros and ones as keep them few, if there is a factor among those. */
export function findPatterns({ rowCount, terms }: RegressionDesign): Patterns | undefined {
  const codes = new Int32Array(rowCount);
  const held: number[] = [];
  let count = 1;
  terms.forEach(({ first, count: width, columns, values }, t) => {
    if (values || (columns && count * (width + 1) * ROWS_A_PATTERN > rowCount)) return;
    held.push(t);
    if (!columns) return;
    split(codes, columns, first, width);
    count = compact(codes, count * (width + 1)).length;
  });
  if (count === 1) return undefined;
  const examples = new Int32Array(count).fill(-1);
  for (let row = 0, left = count; left > 0; row++) {
    if (examples[codes[row]] >= 0) continue;
    examples[codes[row]] = row;
    left--;
  }
  const ones = new Float64Array(count).fill(1);
  const onPatterns = held.map((t) => {
    const { first, columns } = terms[t];
    return { first, columns: columns && examples.map((row) => columns[row]), values: ones };
  });
  return { codes, count, held, terms: onPatterns };
}

function split(codes: Int32Array, columns: Int32Array, first: number, width: number): void {
  // A table, since a branch on the reference level cannot be predicted.
  const offsets = new Int32Array(first + width + 1).map((_, slot) => Math.max(0, slot - first));
  for (let row = 0; row < codes.length; row++) codes[row] = codes[row] * (width + 1) + offsets[columns[row] + 1];
}

/** A term on some of its rows. */
export function pickTerm({ first, columns, values }: Term, rows: Uint32Array): Term {
  return {
    first,
    columns: columns && new Int32Array(rows.length).map((_, i) => columns[rows[i]]),
    values: gather(values, rows),
  };
}

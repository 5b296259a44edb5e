import { dot, largestMagnitude, quoteList, subMatrix, XstatError } from "@x/core";
import type { ModelFrame } from "../../formula/frame.js";
import { denseDesign, regressionDesign } from "../../formula/regression-design.js";
import type { Formula } from "../../formula/terms.js";

/** A model matrix made orthonormal, so that neither the units nor the origin of a covariate can harm a fit. */
export interface Basis {
  /** Of the original columns. */
  readonly names: readonly string[];
  readonly columns: readonly Float64Array[];
  /** Entry c has the weights of the original columns in column c. */
  readonly transform: readonly Float64Array[];
}

/** A column with less than this share of its length left is aliased. */
const LEAST_REST = 1e-11;

/** Takes the span of some orthonormal columns out of a vector, twice over, and returns its coordinates. */
function projectOut(vector: Float64Array, columns: readonly Float64Array[]): number[] {
  const shares = columns.map(() => 0);
  for (let pass = 0; pass < 2; pass++) {
    for (const [c, unit] of columns.entries()) {
      const share = dot(unit, vector);
      shares[c] += share;
      for (let i = 0; i < vector.length; i++) vector[i] -= share * unit[i];
    }
  }
  return shares;
}

/** The basis of a formula on some rows of a frame. Aliased terms are refused; `option` names the formula. */
export function basisOf(
  frame: ModelFrame,
  formula: Formula,
  rows: Uint32Array,
  option: string,
  where: string = "",
): Basis {
  const design = regressionDesign(frame, formula);
  const { names } = design;
  const matrix = subMatrix(denseDesign(design), names.length, Array.from(rows), Array.from(names.keys()));
  const [columns, transform]: Float64Array[][] = [[], []];
  const aliased = names.filter((_, j) => {
    const column = new Float64Array(rows.length).map((_, i) => matrix[i * names.length + j]);
    const unit = largestMagnitude(column);
    for (let i = 0; i < column.length; i++) column[i] /= unit;
    const whole = Math.sqrt(dot(column, column));
    const shares = projectOut(column, columns);
    const rest = Math.sqrt(dot(column, column));
    if (!(rest > LEAST_REST * whole)) return true;
    const weightOf = (a: number): number =>
      shares.reduce((weight, share, c) => weight - share * transform[c][a], a === j ? 1 / unit : 0) / rest;
    transform.push(Float64Array.from(names, (_, a) => weightOf(a)));
    columns.push(column.map((x) => x / rest));
    return false;
  });
  if (aliased.length === 0) return { names, columns, transform };
  const reason = `In \`${option}\`, ${quoteList(aliased)} ${aliased.length === 1 ? "is" : "are"} aliased with earlier terms${where}, so no estimate exists. Use fewer terms, or merge levels.`;
  throw new XstatError("degenerate-data", reason);
}

export function constantBasis(length: number, name: string): Basis {
  const entry = 1 / Math.sqrt(length);
  return { names: [name], columns: [new Float64Array(length).fill(entry)], transform: [Float64Array.of(entry)] };
}

/** Whether every column of one basis lies in the span of another. */
export function spans(larger: Basis, smaller: Basis): boolean {
  return smaller.columns.every((column) => {
    const rest = column.slice();
    projectOut(rest, larger.columns);
    return dot(rest, rest) < 1e-12;
  });
}

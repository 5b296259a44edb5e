// Least squares over the cells of a table, on the scale where each cell is multiplied by the root of its weight.
import { dot } from "@x/core";

/** The space that a model's columns X span. */
export interface Span {
  readonly rank: number;
  /** For positive weights W, what takes from a vector, in place, its projection on √W X. */
  remover(weights: Float64Array): (vector: Float64Array) => void;
}

/** The span of some independent columns. */
export function spanOf(columns: readonly Float64Array[]): Span {
  return {
    rank: columns.length,
    remover(weights) {
      const basis = orthonormalise(scaledColumns(columns, weights.map(Math.sqrt)));
      return (vector) => projectOut(vector, basis);
    },
  };
}

/** A vector with 1 at one place. */
export function unitVector(length: number, place: number): Float64Array {
  return new Float64Array(length).fill(1, place, place + 1);
}

/** Copies of some columns, with each row multiplied by its scale. */
export function scaledColumns(columns: readonly Float64Array[], scales: Float64Array): Float64Array[] {
  return columns.map((column) => column.map((value, i) => value * scales[i]));
}

/** Takes from a vector, in place, its projection on some orthonormal ones. */
export function projectOut(vector: Float64Array, basis: readonly Float64Array[]): void {
  for (const direction of basis) {
    const along = dot(vector, direction);
    for (let i = 0; i < vector.length; i++) vector[i] -= along * direction[i];
  }
}

/**
 * Orthonormal vectors that, with `known`, span the columns. The columns are overwritten. One that keeps no more than
 * `tolerance` of its sum of squares is dependent, and is passed over.
 */
export function orthonormalise(
  columns: readonly Float64Array[],
  known: readonly Float64Array[] = [],
  tolerance: number = 1e-20,
): Float64Array[] {
  const basis = [...known];
  for (const column of columns) {
    const before = dot(column, column);
    projectOut(column, basis);
    // A second pass restores the orthogonality that cancellation cost the first.
    if (dot(column, column) < before / 4) projectOut(column, basis);
    const after = dot(column, column);
    if (after > tolerance * before) basis.push(column.map((value) => value / Math.sqrt(after)));
  }
  return basis.slice(known.length);
}

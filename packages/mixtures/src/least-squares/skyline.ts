import { cholesky } from "@x/core";

/**
 * The lower triangle of a symmetric matrix, each row kept from its first entry that is not zero. Kernels sorted along
 * an axis overlap only their neighbours, and a Cholesky factor fills in nothing outside this outline (Jennings 1966).
 */
export class Skyline {
  /** Entry (i, j), for `first[i]` ≤ j ≤ i, is `values[rows[i] + j]`. */
  readonly rows: Int32Array;
  readonly values: Float64Array;

  constructor(readonly first: Int32Array) {
    this.rows = new Int32Array(first.length);
    let length = 0;
    for (let i = 0; i < first.length; i++) {
      this.rows[i] = length - first[i];
      length += i + 1 - first[i];
    }
    this.values = new Float64Array(length);
  }

  /**
   * Replaces the matrix by its Cholesky factor. A squared pivot is raised to `leastPivot` if it is smaller. Returns
   * false, leaving the work half done, at one that is still not positive.
   */
  factorise(leastPivot: number = 0): boolean {
    const { first, rows, values } = this;
    // A dense factor is some five times as fast for each entry.
    if (first.length >= 48 && factorCost(first) > first.length ** 3 / 18) {
      if (this.factoriseDense(leastPivot)) return true;
      if (leastPivot === 0) return false;
    }
    for (let i = 0; i < first.length; i++) {
      const row = rows[i];
      for (let j = first[i]; j < i; j++) {
        const known = overlapSum(values, row, values, rows[j], Math.max(first[i], first[j]), j);
        values[row + j] = (values[row + j] - known) / values[rows[j] + j];
      }
      const square = Math.max(leastPivot, values[row + i] - overlapSum(values, row, values, row, first[i], i));
      if (!(square > 0)) return false;
      values[row + i] = Math.sqrt(square);
    }
    return true;
  }

  /** Changes nothing, and is false, unless every squared pivot passes `leastPivot`. */
  private factoriseDense(leastPivot: number): boolean {
    const { first, rows, values } = this;
    const order = first.length;
    const dense = new Float64Array(order * order);
    for (let i = 0; i < order; i++)
      dense.set(values.subarray(rows[i] + first[i], rows[i] + i + 1), i * order + first[i]);
    if (!cholesky(dense, 0, dense)) return false;
    for (let i = 0; i < order; i++) if (dense[i * order + i] ** 2 < leastPivot) return false;
    for (let i = 0; i < order; i++)
      values.set(dense.subarray(i * order + first[i], i * order + i + 1), rows[i] + first[i]);
    return true;
  }

  /** After `factorise`, cuts one row and column loose by Givens rotations, leaving those of the identity. */
  detach(gone: number): void {
    const { first, rows, values } = this;
    const cosines = new Float64Array(2 * first.length);
    const sines = cosines.subarray(first.length);
    values.fill(0, rows[gone] + first[gone], rows[gone] + gone);
    values[rows[gone] + gone] = 1;
    for (let i = gone + 1; i < first.length; i++) {
      const row = rows[i];
      let spill = 0;
      if (first[i] <= gone) {
        spill = values[row + gone];
        values[row + gone] = 0;
      }
      for (let j = Math.max(first[i], gone + 1); j < i; j++) {
        const entry = values[row + j];
        values[row + j] = cosines[j] * entry + sines[j] * spill;
        spill = cosines[j] * spill - sines[j] * entry;
      }
      // Far from the row that left, the spill would fade into subnormal numbers, which are very slow.
      if (Math.abs(spill) < 1e-30) spill = 0;
      const pivot = Math.sqrt(values[row + i] * values[row + i] + spill * spill);
      cosines[i] = values[row + i] / pivot;
      sines[i] = spill / pivot;
      values[row + i] = pivot;
    }
  }

  /** After `factorise`, replaces b by A⁻¹b and returns it. */
  solve(b: Float64Array): Float64Array {
    const { first, rows, values } = this;
    for (let i = 0; i < b.length; i++) {
      b[i] = (b[i] - overlapSum(values, rows[i], b, 0, first[i], i)) / values[rows[i] + i];
    }
    for (let i = b.length - 1; i >= 0; i--) {
      const row = rows[i];
      const value = b[i] / values[row + i];
      b[i] = value;
      for (let j = first[i]; j < i; j++) b[j] -= value * values[row + j];
    }
    return b;
  }
}

/** The multiplications that factorising a matrix of this outline takes, roughly. */
export function factorCost(first: Int32Array): number {
  let cost = 0;
  for (let i = 0; i < first.length; i++) cost += (i - first[i]) ** 2 / 2;
  return cost;
}

/** Σ a[aRow + j] b[bRow + j] for j from `from` up to `to`. */
function overlapSum(a: Float64Array, aRow: number, b: Float64Array, bRow: number, from: number, to: number): number {
  let even = 0;
  let odd = 0;
  let i = aRow + from;
  let j = bRow + from;
  const end = aRow + to;
  for (; i + 3 < end; i += 4, j += 4) {
    even += a[i] * b[j] + a[i + 2] * b[j + 2];
    odd += a[i + 1] * b[j + 1] + a[i + 3] * b[j + 3];
  }
  for (; i < end; i++, j++) even += a[i] * b[j];
  return even + odd;
}

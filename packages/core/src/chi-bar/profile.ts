import { orderOf } from "../linear/matrix.js";
import { runDot } from "../linear/products.js";

/** A squared pivot is kept from falling below this, so that a nearly singular matrix still has a factor. */
const LEAST_PIVOT = 1e-15;

/** A covariance scaled to a unit diagonal. Row i is 0 outside `starts[i]` to `ends[i]`. */
interface Profile {
  readonly correlation: Float64Array;
  /** The reciprocals of the standard deviations. */
  readonly scales: Float64Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export function profileOf(covariance: Float64Array): Profile {
  const order = orderOf(covariance);
  const scales = new Float64Array(order).map((_, i) => 1 / Math.sqrt(covariance[i * order + i]));
  const [correlation, starts, ends] = [
    new Float64Array(covariance.length),
    new Int32Array(order),
    new Int32Array(order),
  ];
  for (let i = 0; i < order; i++) {
    const row = i * order;
    let [start, end] = [0, order - 1];
    while (covariance[row + start] === 0) start++;
    while (covariance[row + end] === 0) end--;
    for (let j = start; j <= end; j++) correlation[row + j] = covariance[row + j] * scales[i] * scales[j];
    [starts[i], ends[i]] = [start, end];
  }
  return { correlation, scales, starts, ends };
}

/** A Cholesky factor of some rows and columns of a matrix, which skips the zeros that start each row. */
export class ProfileFactor {
  readonly entries: Float64Array;
  readonly firsts: Int32Array;
  readonly chosen: Int32Array;
  size = 0;

  constructor(
    private readonly matrix: Float64Array,
    private readonly starts: Int32Array,
  ) {
    this.entries = new Float64Array(matrix.length);
    this.firsts = new Int32Array(starts.length);
    this.chosen = new Int32Array(starts.length);
  }

  /** Factors the rows that are marked. Those before the first change of mark are kept. */
  choose(marks: Uint8Array): void {
    const { matrix, starts, entries, firsts, chosen } = this;
    const order = marks.length;
    let [a, isKept] = [0, true];
    for (let i = 0; i < order; i++) {
      if (marks[i] === 0) continue;
      isKept &&= a < this.size && chosen[a] === i;
      if (!isKept) {
        chosen[a] = i;
        let first = a;
        while (first > 0 && chosen[first - 1] >= starts[i]) first--;
        firsts[a] = first;
        const row = a * order;
        let square = 1;
        for (let b = first; b < a; b++) {
          const other = b * order;
          let value = matrix[i * order + chosen[b]];
          for (let c = Math.max(first, firsts[b]); c < b; c++) value -= entries[row + c] * entries[other + c];
          value *= entries[other + b];
          entries[row + b] = value;
          square -= value * value;
        }
        // The diagonal holds reciprocals.
        entries[row + a] = 1 / Math.sqrt(Math.max(square, LEAST_PIVOT));
      }
      a++;
    }
    this.size = a;
  }

  forward(vector: Float64Array): void {
    const { entries, firsts } = this;
    for (let a = 0, row = 0; a < this.size; a++, row += firsts.length) {
      let value = vector[a];
      for (let b = firsts[a]; b < a; b++) value -= entries[row + b] * vector[b];
      vector[a] = value * entries[row + a];
    }
  }

  backward(vector: Float64Array): void {
    const { entries, firsts } = this;
    for (let a = this.size - 1; a >= 0; a--) {
      const row = a * firsts.length;
      const value = vector[a] * entries[row + a];
      vector[a] = value;
      for (let b = firsts[a]; b < a; b++) vector[b] -= value * entries[row + b];
    }
  }

  /** Writes the factor times `vector`. */
  multiply(vector: Float64Array, product: Float64Array): void {
    const { entries, firsts } = this;
    for (let a = 0, row = 0; a < this.size; a++, row += firsts.length) {
      product[a] = runDot(entries, row + firsts[a], vector, firsts[a], a - firsts[a]) + vector[a] / entries[row + a];
    }
  }
}

// Core's Cholesky factor serves where the columns are independent. The one here passes over dependent columns, and
// gives their relations.
import { cholesky, choleskyInverse } from "@x/core";

const TILE = 4;
/** From this order on, core's kernel repays a copy of the matrix. */
const LEAST_FOR_KERNEL = 48;

/** When a column counts as spanned by earlier ones: its squared pivot is at most the sum of these two. */
interface PivotRule {
  /** Times its own diagonal entry. */
  readonly relative: number;
  /** Times the largest diagonal entry. */
  readonly absolute: number;
}

/** The Cholesky factor of X′WX on the columns that earlier ones do not span. The others have coefficient 0. */
export class GramFactor {
  /** 1 for each column that was passed over. */
  readonly aliased: Uint8Array;
  readonly rank: number;

  /** Overwrites `lower`, of which only the lower triangle is read. Columns marked in `known` are passed over untested. */
  constructor(
    private readonly lower: Float64Array,
    private readonly order: number,
    rule: PivotRule,
    known?: Uint8Array,
  ) {
    this.aliased = known ? known.slice() : new Uint8Array(order);
    let largest = 0;
    for (let i = 0; i < order; i++) largest = Math.max(largest, lower[i * order + i]);
    const floors: number[] = [];
    for (let i = 0; i < order; i++)
      floors.push(rule.relative * Math.abs(lower[i * order + i]) + rule.absolute * largest);
    const whole = order >= LEAST_FOR_KERNEL && !known?.includes(1) ? cholesky(lower, rule.relative) : null;
    if (whole && floors.every((floor, i) => whole[i * order + i] ** 2 > floor)) lower.set(whole);
    else this.eliminate(floors);
    this.rank = this.aliased.reduce((rank, flag) => rank - flag, order);
  }

  /** Solves the normal equations in place. */
  solve(vector: Float64Array): Float64Array {
    const { lower, order, aliased } = this;
    for (let i = 0; i < order; i++) {
      let value = vector[i];
      for (let t = 0, row = i * order; t < i; t++) value -= lower[row + t] * vector[t];
      vector[i] = aliased[i] ? 0 : value / lower[i * order + i];
    }
    return this.solveBackwards(vector, order);
  }

  /** The coefficients d, with 1 at a column that was passed over and 0 beyond it, for which Xd = 0. */
  relation(column: number): Float64Array {
    const vector = new Float64Array(this.order);
    for (let t = 0; t < column; t++) vector[t] = -this.lower[column * this.order + t];
    this.solveBackwards(vector, column)[column] = 1;
    // Relations among indicators are mostly in whole numbers, which rounding makes exact.
    return vector.map((value) => (Math.abs(value - Math.round(value)) < 1e-10 ? Math.round(value) : value));
  }

  /** The inverse, with zeros in the rows and columns that were passed over. */
  inverse(): Float64Array {
    const { lower, order, aliased } = this;
    const factor = new Float64Array(order * order);
    for (let i = 0, row = 0; i < order; i++, row += order) {
      if (aliased[i]) factor[row + i] = 1;
      else factor.set(lower.subarray(row, row + i + 1), row);
    }
    const inverse = choleskyInverse(factor);
    for (let i = 0; i < order; i++) if (aliased[i]) inverse[i * order + i] = 0;
    return inverse;
  }

  /** Factors in place, by tiles. A column whose squared pivot is not above its floor is passed over. */
  private eliminate(floors: readonly number[]): void {
    const { lower, order, aliased } = this;
    for (let top = 0; top < order; top += TILE) {
      for (let left = 0; left <= top; left += TILE) {
        subtractProducts(lower, order, top, left);
        for (let i = top; i < Math.min(order, top + TILE); i++) {
          for (let j = left; j <= Math.min(i, left + TILE - 1); j++) {
            let value = lower[i * order + j];
            for (let t = left; t < j; t++) value -= lower[i * order + t] * lower[j * order + t];
            if (j === i && !(value > floors[i])) aliased[i] = 1;
            lower[i * order + j] = aliased[j] ? 0 : j === i ? Math.sqrt(value) : value / lower[j * order + j];
          }
        }
      }
    }
  }

  private solveBackwards(vector: Float64Array, length: number): Float64Array {
    const { lower, order, aliased } = this;
    for (let i = length - 1; i >= 0; i--) {
      const value = aliased[i] ? 0 : vector[i] / lower[i * order + i];
      vector[i] = value;
      if (value !== 0) for (let t = 0, row = i * order; t < i; t++) vector[t] -= value * lower[row + t];
    }
    return vector;
  }
}

/** From each entry (i, j) of the tile at (top, left), takes the product of rows i and j to the left of the tile. */
function subtractProducts(a: Float64Array, order: number, top: number, left: number): void {
  if (top + TILE > order) {
    for (let i = top; i < Math.min(order, top + TILE); i++) {
      for (let j = left; j < Math.min(order, left + TILE); j++) {
        let total = 0;
        for (let t = 0; t < left; t++) total += a[i * order + t] * a[j * order + t];
        a[i * order + j] -= total;
      }
    }
    return;
  }
  // Eight sums at a time stay in registers, and each number that is read serves two or four of them.
  for (let j = left; j < left + TILE; j += 2) {
    let s00 = 0;
    let s01 = 0;
    let s10 = 0;
    let s11 = 0;
    let s20 = 0;
    let s21 = 0;
    let s30 = 0;
    let s31 = 0;
    for (let p = top * order, q = j * order, end = j * order + left; q < end; p++, q++) {
      const b0 = a[q];
      const b1 = a[q + order];
      const a0 = a[p];
      const a1 = a[p + order];
      const a2 = a[p + 2 * order];
      const a3 = a[p + 3 * order];
      s00 += a0 * b0;
      s01 += a0 * b1;
      s10 += a1 * b0;
      s11 += a1 * b1;
      s20 += a2 * b0;
      s21 += a2 * b1;
      s30 += a3 * b0;
      s31 += a3 * b1;
    }
    const corner = top * order + j;
    a[corner] -= s00;
    a[corner + 1] -= s01;
    a[corner + order] -= s10;
    a[corner + order + 1] -= s11;
    a[corner + 2 * order] -= s20;
    a[corner + 2 * order + 1] -= s21;
    a[corner + 3 * order] -= s30;
    a[corner + 3 * order + 1] -= s31;
  }
}

import { orderOf } from "../linear/matrix.js";

/** A slope under this is rounding, and a squared pivot under it cannot be trusted. */
const SMALL = 1e-11;

/**
 * Counts the positive coordinates of the x ≥ 0 that minimises x′Mx/2 − b′x, for a correlation matrix M. It adds them
 * one at a time (Lawson and Hanson 1974), which costs order × count²/2, and so suits a small count.
 */
export class SupportCounter {
  private readonly order: number;
  /** The positive coordinates in the order of entry; their values; and the Cholesky factor, with reciprocal pivots. */
  private readonly chosen: Int32Array;
  private readonly x: Float64Array;
  private readonly factor: Float64Array;
  /** The factor's inverse times b. */
  private readonly halfSolved: Float64Array;
  private readonly work: Float64Array;

  constructor(private readonly matrix: Float64Array) {
    this.order = orderOf(matrix);
    this.chosen = new Int32Array(this.order);
    this.factor = new Float64Array(matrix.length);
    [this.x, this.halfSolved, this.work] = [0, 1, 2].map(() => new Float64Array(this.order));
  }

  /** It is −1 where rounding gets in the way. */
  count(b: Float64Array): number {
    const { chosen, x } = this;
    let size = 0;
    for (let step = 0; step < 4 * this.order; step++) {
      const entering = this.steepest(b, size);
      if (entering < 0) return size;
      if (size === this.order) break;
      chosen[size] = entering;
      x[size] = 0;
      if (!this.factorRow(b, size++)) break;
      for (let leaving = this.advance(size); leaving >= 0; leaving = this.advance(size)) {
        chosen.copyWithin(leaving, leaving + 1, size);
        x.copyWithin(leaving, leaving + 1, size--);
        for (let a = leaving; a < size; a++) if (!this.factorRow(b, a)) return -1;
      }
    }
    return -1;
  }

  /** The coordinate along which the objective falls fastest, or −1 at the minimum. */
  private steepest(b: Float64Array, size: number): number {
    const { matrix, order, chosen, x, work } = this;
    let from = b;
    let a = 0;
    for (; a + 3 < size; a += 4, from = work) {
      const r0 = chosen[a] * order;
      const r1 = chosen[a + 1] * order;
      const r2 = chosen[a + 2] * order;
      const r3 = chosen[a + 3] * order;
      const x0 = x[a];
      const x1 = x[a + 1];
      const x2 = x[a + 2];
      const x3 = x[a + 3];
      for (let i = 0; i < order; i++) {
        work[i] = from[i] - (x0 * matrix[r0 + i] + x1 * matrix[r1 + i] + (x2 * matrix[r2 + i] + x3 * matrix[r3 + i]));
      }
    }
    // Up to three are left; a missing one has the weight 0.
    const r0 = a < size ? chosen[a] * order : 0;
    const r1 = a + 1 < size ? chosen[a + 1] * order : 0;
    const r2 = a + 2 < size ? chosen[a + 2] * order : 0;
    const x0 = a < size ? x[a] : 0;
    const x1 = a + 1 < size ? x[a + 1] : 0;
    const x2 = a + 2 < size ? x[a + 2] : 0;
    let best = -1;
    let most = SMALL;
    for (let i = 0; i < order; i++) {
      const slope = from[i] - (x0 * matrix[r0 + i] + x1 * matrix[r1 + i] + x2 * matrix[r2 + i]);
      if (slope > most) {
        most = slope;
        best = i;
      }
    }
    return best;
  }

  private factorRow(b: Float64Array, a: number): boolean {
    const { matrix, order, chosen, factor, halfSolved } = this;
    const row = a * order;
    let square = 1;
    let rest = b[chosen[a]];
    for (let c = 0; c < a; c++) {
      let value = matrix[chosen[a] * order + chosen[c]];
      for (let d = 0; d < c; d++) value -= factor[row + d] * factor[c * order + d];
      value *= factor[c * order + c];
      factor[row + c] = value;
      square -= value * value;
      rest -= value * halfSolved[c];
    }
    factor[row + a] = 1 / Math.sqrt(square);
    halfSolved[a] = rest * factor[row + a];
    return square > SMALL;
  }

  /** Moves x towards the free minimum on the chosen coordinates. It gives the place of one that reaches 0 first, or −1. */
  private advance(size: number): number {
    const { order, factor, halfSolved, x, work: target } = this;
    for (let a = 0; a < size; a++) target[a] = halfSolved[a];
    let share = 1;
    let leaving = -1;
    for (let a = size - 1; a >= 0; a--) {
      const value = target[a] * factor[a * order + a];
      target[a] = value;
      for (let c = 0; c < a; c++) target[c] -= value * factor[a * order + c];
      if (value < 0 && x[a] / (x[a] - value) <= share) {
        share = x[a] / (x[a] - value);
        leaving = a;
      }
    }
    for (let a = 0; a < size; a++) x[a] += share * (target[a] - x[a]);
    return leaving;
  }
}

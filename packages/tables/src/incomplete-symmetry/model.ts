// The likelihood of a panel. A hidden cell (i, j, M₁, M₂) has probability θ_ij P(M₁ | ·) P(M₂ | ·), and an observed cell
// is a sum of hidden ones. A point is θ (flat), then the chances u of missing the first wave, then v of the second.
import type { NonresponseMechanism } from "./result.js";

/** With constant chances the likelihood of θ factors out, and is the one that holds under missing at random. */
export type Nonresponse = NonresponseMechanism | "ignorable";

/** The quotient of a share and its fitted value, with 0/0 as 0. */
export function ratio(share: number, fitted: number): number {
  return share > 0 && fitted > 0 ? share / fitted : 0;
}

export class PanelModel {
  /** Where u and v begin in a point, and its length. */
  readonly firstU: number;
  readonly firstV: number;
  readonly size: number;
  /** For each cell of θ, its place in a point. Under symmetry the places below the diagonal hold 0, unused. */
  readonly placeOf: Int32Array;
  /** By level, the places of u, and of v for those who answered the first wave and for those who missed it. */
  readonly uOf: Int32Array;
  readonly v0Of: Int32Array;
  readonly v1Of: Int32Array;
  /** The observed cells' probabilities at the point last evaluated. */
  readonly fitted: Float64Array;
  private readonly seen: Float64Array;
  private readonly missed: Float64Array;
  private readonly columnRatios: Float64Array;

  constructor(
    readonly levelCount: number,
    readonly nonresponse: Nonresponse,
    readonly isSymmetric: boolean,
  ) {
    const k = levelCount;
    const uVaries = nonresponse === "b" || nonresponse === "c";
    const vVaries = nonresponse === "a" || nonresponse === "b";
    this.firstU = k * k;
    this.firstV = this.firstU + (uVaries ? k : 1);
    this.size = this.firstV + (vVaries ? k : nonresponse === "c" ? 2 : 1);
    this.placeOf = new Int32Array(k * k).map((_, cell) =>
      isSymmetric ? Math.min(cell, (cell % k) * k + Math.floor(cell / k)) : cell,
    );
    this.uOf = new Int32Array(k).map((_, i) => this.firstU + (uVaries ? i : 0));
    this.v0Of = new Int32Array(k).map((_, j) => this.firstV + (vVaries ? j : 0));
    this.v1Of = this.v0Of.map((place) => (nonresponse === "c" ? place + 1 : place));
    this.fitted = new Float64Array((k + 1) ** 2);
    this.seen = new Float64Array(this.size);
    this.missed = new Float64Array(this.size);
    this.columnRatios = new Float64Array(k + 1);
  }

  /** The whole of θ at a point. */
  tableAt(point: Float64Array): Float64Array {
    return Float64Array.from(this.placeOf, (place) => point[place]);
  }

  /** The point with this θ, averaged with its transpose under symmetry, and these u and v. */
  pointAt(table: Float64Array, chances: ArrayLike<number>): Float64Array {
    const point = new Float64Array(this.size);
    this.spread(table, point);
    point.set(chances, this.firstU);
    return point;
  }

  /**
   * G² / 2n, in the Poisson form Σ y log(y/m) − y + m on the observed shares y. Its minimum has Σθ = 1, so that this
   * need not be imposed.
   */
  discrepancy(shares: Float64Array, point: Float64Array): number {
    const fitted = this.predict(point);
    let total = 0;
    for (let cell = 0; cell < fitted.length; cell++) {
      const y = shares[cell];
      const excess = fitted[cell] - y;
      if (y === 0) total += excess;
      else total += excess - y * (2 * excess > -y ? Math.log1p(excess / y) : Math.log(fitted[cell] / y));
    }
    return total;
  }

  /** One EM step, in place. */
  step(shares: Float64Array, point: Float64Array): void {
    const { levelCount: k, placeOf, uOf, v0Of, v1Of, seen, missed, columnRatios, firstU, size } = this;
    const fitted = this.predict(point);
    const last = k * (k + 1);
    for (let at = firstU; at < size; at++) seen[at] = missed[at] = 0;
    for (let j = 0; j <= k; j++) columnRatios[j] = ratio(shares[last + j], fitted[last + j]);
    for (let i = 0; i < k; i++) {
      const row = i * (k + 1);
      const u = point[uOf[i]];
      const rowRatio = (1 - u) * ratio(shares[row + k], fitted[row + k]);
      let answered = 0;
      let absent = 0;
      for (let j = 0; j < k; j++) {
        const theta = point[placeOf[i * k + j]];
        const v0 = v0Of[j];
        const v1 = v1Of[j];
        // The completed units, by the waves that they answered.
        const both = shares[row + j];
        const first = theta * point[v0] * rowRatio;
        const second = theta * u * (1 - point[v1]) * columnRatios[j];
        const neither = theta * u * point[v1] * columnRatios[k];
        seen[i * k + j] = both + first + (second + neither);
        answered += both + first;
        absent += second + neither;
        seen[v0] += both;
        missed[v0] += first;
        seen[v1] += second;
        missed[v1] += neither;
      }
      seen[uOf[i]] += answered;
      missed[uOf[i]] += absent;
    }
    this.spread(seen, point);
    for (let at = firstU; at < size; at++) point[at] = missed[at] > 0 ? missed[at] / (missed[at] + seen[at]) : 0;
  }

  /** Fills and returns `fitted`. */
  predict(point: Float64Array): Float64Array {
    const { levelCount: k, placeOf, uOf, v0Of, v1Of, fitted } = this;
    const last = k * (k + 1);
    let neither = 0;
    for (let j = 0; j < k; j++) fitted[last + j] = 0;
    for (let i = 0; i < k; i++) {
      const u = point[uOf[i]];
      let first = 0;
      for (let j = 0; j < k; j++) {
        const theta = point[placeOf[i * k + j]];
        const v0 = point[v0Of[j]];
        const v1 = point[v1Of[j]];
        fitted[i * (k + 1) + j] = theta * (1 - u) * (1 - v0);
        fitted[last + j] += theta * u * (1 - v1);
        first += theta * v0;
        neither += theta * u * v1;
      }
      fitted[i * (k + 1) + k] = first * (1 - u);
    }
    fitted[last + k] = neither;
    return fitted;
  }

  private spread(table: Float64Array, point: Float64Array): void {
    // The cells are met in rising order, so a mirror cell comes after the place that it shares.
    for (let cell = 0; cell < this.firstU; cell++) {
      const place = this.placeOf[cell];
      point[place] = place === cell ? table[cell] : (point[place] + table[cell]) / 2;
    }
  }
}

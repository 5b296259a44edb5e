import { gather, sortTogether } from "@x/core";

/** A list of points, flat and row by row. "Sorted" means by the first coordinate. */
export class Points {
  readonly count: number;

  constructor(
    readonly values: Float64Array,
    readonly dimension: number,
  ) {
    this.count = values.length / dimension;
  }

  static of(rows: readonly ArrayLike<number>[], dimension: number): Points {
    const values = new Float64Array(rows.length * dimension);
    for (let i = 0; i < rows.length; i++) values.set(rows[i], i * dimension);
    return new Points(values, dimension);
  }

  static ofColumns(columns: readonly Float64Array[]): Points {
    const dimension = columns.length;
    if (dimension === 1) return new Points(columns[0], 1);
    const values = new Float64Array(columns[0].length * dimension);
    columns.forEach((column, j) => {
      for (let i = 0; i < column.length; i++) values[i * dimension + j] = column[i];
    });
    return new Points(values, dimension);
  }

  /** A view of one point. */
  row(i: number): Float64Array {
    return this.values.subarray(i * this.dimension, (i + 1) * this.dimension);
  }

  column(j: number): Float64Array {
    const column = new Float64Array(this.count);
    for (let i = 0; i < column.length; i++) column[i] = this.values[i * this.dimension + j];
    return column;
  }

  columns(): Float64Array[] {
    return Array.from({ length: this.dimension }, (_, j) => this.column(j));
  }

  pick(indices: ArrayLike<number>): Points {
    const { dimension, values } = this;
    const picked = new Float64Array(indices.length * dimension);
    for (let i = 0; i < indices.length; i++) {
      for (let j = 0; j < dimension; j++) picked[i * dimension + j] = values[indices[i] * dimension + j];
    }
    return new Points(picked, dimension);
  }

  concat(other: Points): Points {
    const values = new Float64Array(this.values.length + other.values.length);
    values.set(this.values);
    values.set(other.values, this.values.length);
    return new Points(values, this.dimension);
  }

  /** The squared distance from point i to point k of `other`. */
  squaredDistance(i: number, other: Points, k: number): number {
    const { dimension, values } = this;
    const others = other.values;
    let square = 0;
    for (let j = 0; j < dimension; j++) {
      const gap = values[i * dimension + j] - others[k * dimension + j];
      square += gap * gap;
    }
    return square;
  }

  /** Of sorted points, how many have a first coordinate below `value`, or with `orEqual` not above it. */
  countBelow(value: number, orEqual: boolean = false): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const x = this.values[middle * this.dimension];
      if (x < value || (orEqual && x === value)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The indices that sort the points by their first coordinate. */
  order(): Int32Array {
    const keys = this.column(0);
    const order = keys.map((_, i) => i);
    sortTogether(keys, order);
    return new Int32Array(order);
  }
}

/** At most `most` (2 or more) of the indices below `count`, evenly spread, with the first and the last. */
export function thinEvenly(count: number, most: number): Int32Array {
  const indices = new Int32Array(Math.min(count, most));
  const stride = count > most ? (count - 1) / (most - 1) : 1;
  for (let i = 0; i < indices.length; i++) indices[i] = Math.round(i * stride);
  return indices;
}

/** Up to `most` of the points scored below `limit`, lowest first, none within `radius` of a lower one. */
export function lowestApart(
  points: Points,
  scores: Float64Array,
  { limit, radius, most }: { limit: number; radius: number; most: number },
): number[] {
  const left: number[] = [];
  for (let i = 0; i < scores.length; i++) if (scores[i] < limit) left.push(i);
  const order = new Float64Array(left);
  sortTogether(gather(scores, left), order);
  const chosen: number[] = [];
  for (let place = 0; place < order.length && chosen.length < most; place++) {
    const i = order[place] | 0;
    let k = chosen.length - 1;
    while (k >= 0 && points.squaredDistance(i, points, chosen[k]) >= radius * radius) k--;
    if (k < 0) chosen.push(i);
  }
  return chosen;
}

/** The groups of sorted points that steps shorter than `radius` join (single linkage), as lists of indices. */
export function linkedGroups(points: Points, radius: number): number[][] {
  const groups: number[][] = [];
  const isPlaced = new Uint8Array(points.count);
  for (let seed = 0; seed < points.count; seed++) {
    if (isPlaced[seed]) continue;
    isPlaced[seed] = 1;
    const group = [seed];
    for (const i of group) {
      const x = points.values[i * points.dimension];
      for (let k = points.countBelow(x - radius), end = points.countBelow(x + radius, true); k < end; k++) {
        if (isPlaced[k] || points.squaredDistance(i, points, k) >= radius * radius) continue;
        isPlaced[k] = 1;
        group.push(k);
      }
    }
    groups.push(group);
  }
  return groups;
}

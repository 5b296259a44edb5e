import { setBits } from "@x/core";

/** The layout of a table whose last variable runs fastest. A set of variables is a mask with bit v for variable v. */
export interface Shape {
  readonly sizes: readonly number[];
  readonly strides: readonly number[];
  readonly cellCount: number;
}

export function shapeOf(sizes: readonly number[]): Shape {
  let cellCount = 1;
  const strides = sizes.map(() => 0);
  for (let v = sizes.length - 1; v >= 0; cellCount *= sizes[v--]) strides[v] = cellCount;
  return { sizes, strides, cellCount };
}

/** The level of variable v, from 0, in a cell. */
export function levelAt({ sizes, strides }: Shape, cell: number, v: number): number {
  return Math.floor(cell / strides[v]) % sizes[v];
}

/**
 * Along each axis in turn, overwrites the first level with the total. The array then holds every margin: a cell has
 * the sum over the variables that are at their first level there. With `sign` −1 this is undone.
 */
export function gatherMargins({ sizes, strides, cellCount }: Shape, values: Float64Array, sign: number = 1): void {
  for (let v = 0; v < sizes.length; v++) {
    const stride = strides[v];
    const block = stride * sizes[v];
    for (let start = 0; start < cellCount; start += block) {
      for (let from = start + stride; from < start + block; from += stride) {
        for (let i = 0; i < stride; i++) values[start + i] += sign * values[from + i];
      }
    }
  }
}

/** The transpose of `gatherMargins`: adds the first level to the others, which turns effects into their sum by cell. */
export function spreadEffects({ sizes, strides, cellCount }: Shape, values: Float64Array): void {
  for (let v = 0; v < sizes.length; v++) {
    const stride = strides[v];
    const block = stride * sizes[v];
    for (let start = 0; start < cellCount; start += block) {
      for (let to = start + stride; to < start + block; to += stride) {
        for (let i = 0; i < stride; i++) values[to + i] += values[start + i];
      }
    }
  }
}

/** Σ level × step for every combination of levels of some axes, the last running fastest. */
export function offsets(sizes: readonly number[], steps: readonly number[]): Int32Array {
  const all = new Int32Array(sizes.reduce((product, size) => product * size, 1));
  for (let v = sizes.length - 1, length = 1; v >= 0; length *= sizes[v--]) {
    for (let i = length; i < length * sizes[v]; i++) all[i] = all[i - length] + steps[v];
  }
  return all;
}

/**
 * The map from cells to the cells of one margin. The variables after the margin's last make runs of neighbours that
 * go together; the others are held as two tables, each of about the root of their number of cells, that add up.
 */
export class Margin {
  readonly shape: Shape;
  private readonly outer: Int32Array;
  private readonly inner: Int32Array;
  private readonly run: number;

  constructor(table: Shape, mask: number) {
    const axes = setBits(mask);
    this.shape = shapeOf(axes.map((v) => table.sizes[v]));
    const { sizes, strides, cellCount } = shapeOf(table.sizes.slice(0, 32 - Math.clz32(mask)));
    const steps = sizes.map((_, v) => this.shape.strides[axes.indexOf(v)] ?? 0);
    const cut = Math.max(
      0,
      strides.findIndex((stride) => stride * stride < cellCount),
    );
    this.outer = offsets(sizes.slice(0, cut), steps.slice(0, cut));
    this.inner = offsets(sizes.slice(cut), steps.slice(cut));
    this.run = table.cellCount / cellCount;
  }

  totals(values: Float64Array): Float64Array {
    const { outer, inner } = this;
    const run = this.run | 0;
    const totals = new Float64Array(this.shape.cellCount);
    for (let o = 0, cell = 0; o < outer.length; o++) {
      for (let i = 0, base = outer[o]; i < inner.length; i++) {
        let total = values[cell++];
        for (let k = 1; k < run; k++) total += values[cell++];
        totals[base + inner[i]] += total;
      }
    }
    return totals;
  }

  /** Multiplies each cell by the factor of its marginal cell. */
  scale(values: Float64Array, factors: Float64Array): Float64Array {
    const { outer, inner } = this;
    const run = this.run | 0;
    for (let o = 0, cell = 0; o < outer.length; o++) {
      for (let i = 0, base = outer[o]; i < inner.length; i++) {
        const factor = factors[base + inner[i]];
        for (let k = 0; k < run; k++) values[cell++] *= factor;
      }
    }
    return values;
  }
}

/** 1 where a value is positive, else 0. */
export function positiveCells(values: ArrayLike<number>): Float64Array {
  const flags = new Float64Array(values.length);
  for (let i = 0; i < flags.length; i++) if (values[i] > 0) flags[i] = 1;
  return flags;
}

export function countPositive(values: ArrayLike<number>): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > 0) count++;
  return count;
}

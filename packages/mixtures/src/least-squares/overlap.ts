import { gaussSimd } from "../compiled/gauss.js";
import { DECAY_LIMIT, decay } from "../lattice/decay.js";
import type { Points } from "./points.js";
import { Skyline } from "./skyline.js";

/** A function of the squared distance between two points, which is 1 at 0 and counts as 0 beyond `reach`. */
export interface Bell {
  readonly reach: number;
  at(square: number): number;
}

/** The normal curve of variance `variance`. */
class NormalBell implements Bell {
  readonly reach: number;
  readonly rate: number;

  constructor(variance: number) {
    this.reach = Math.sqrt(2 * variance * DECAY_LIMIT);
    this.rate = 0.5 / variance;
  }

  at(square: number): number {
    return decay(this.rate * square);
  }
}

/** The normal kernel, in units of its bandwidth and over its peak. */
export const NORMAL_KERNEL: Bell = /* @__PURE__ */ new NormalBell(1);

/** The integral of the product of two normal kernels, over its value where they coincide. */
export const NORMAL_OVERLAP: Bell = /* @__PURE__ */ new NormalBell(2);

/** The same for two exponential laws on the log scale: the logistic density, over its peak. */
export const EXPONENTIAL_OVERLAP: Bell = {
  reach: DECAY_LIMIT,
  at(square) {
    const fall = decay(Math.sqrt(square));
    return (4 * fall) / ((1 + fall) * (1 + fall));
  },
};

/** Σ_k weights[k] bell(target, centre k) at each target. The targets must be sorted. */
export function sumBells(bell: Bell, centres: Points, weights: Float64Array, targets: Points): Float64Array {
  const sums = new Float64Array(targets.count);
  if (bell instanceof NormalBell && sumBySimd(bell, centres, weights, targets, sums)) return sums;
  for (let k = 0; k < centres.count; k++) addBell(bell, centres, k, weights[k], targets, sums);
  return sums;
}

/** Targets cross to the kernel in runs that stay in the cache. */
const RUN = 2048;

function sumBySimd(
  bell: NormalBell,
  centres: Points,
  weights: Float64Array,
  targets: Points,
  sums: Float64Array,
): boolean {
  const { values, dimension } = targets;
  const stride = Math.min(RUN, targets.count) + 1;
  const rows = stride * (dimension + 1);
  const own = rows + stride * dimension;
  const simd = targets.count < 16 ? null : gaussSimd(own + centres.values.length);
  if (!simd) return false;
  const { heap, functions } = simd;
  heap.set(centres.values, own);
  const starts = new Int32Array(centres.count);
  const ends = new Int32Array(centres.count);
  for (let k = 0; k < centres.count; k++) {
    starts[k] = targets.countBelow(centres.values[k * dimension] - bell.reach);
    ends[k] = targets.countBelow(centres.values[k * dimension] + bell.reach, true);
  }
  for (let first = 0; first < targets.count; first += RUN) {
    const count = Math.min(RUN, targets.count - first);
    heap.fill(0, 0, stride);
    heap.set(values.subarray(first * dimension, (first + count) * dimension), dimension === 1 ? stride : rows);
    if (dimension > 1) functions.toColumns(stride, stride, rows, count, dimension);
    for (let k = 0; k < centres.count; k++) {
      const from = Math.max(0, starts[k] - first);
      const length = Math.min(count, ends[k] - first) - from;
      if (length <= 0) continue;
      functions.addCurve(
        from,
        stride + from,
        stride,
        length,
        own + k * dimension,
        dimension,
        weights[k],
        bell.rate,
        DECAY_LIMIT,
      );
    }
    sums.set(heap.subarray(0, count), first);
  }
  return true;
}

/** The solver's inner loop, so the first two coordinates are kept out of the loop over the others. */
function addBell(bell: Bell, centres: Points, k: number, weight: number, targets: Points, sums: Float64Array): void {
  const { values, dimension } = targets;
  const own = centres.values;
  const x = own[k * dimension];
  const start = targets.countBelow(x - bell.reach);
  const end = targets.countBelow(x + bell.reach, true);
  if (dimension === 1) {
    for (let i = start; i < end; i++) sums[i] += weight * bell.at((values[i] - x) * (values[i] - x));
    return;
  }
  const y = own[k * dimension + 1];
  for (let i = start, row = start * dimension; i < end; i++, row += dimension) {
    let square = (values[row] - x) * (values[row] - x) + (values[row + 1] - y) * (values[row + 1] - y);
    for (let j = 2; j < dimension; j++) {
      const gap = values[row + j] - own[k * dimension + j];
      square += gap * gap;
    }
    sums[i] += weight * bell.at(square);
  }
}

/** For each of some sorted centres, the first that it overlaps. */
export function firstOverlaps({ reach }: Bell, centres: Points): Int32Array {
  const first = new Int32Array(centres.count);
  for (let i = 0; i < first.length; i++) {
    let j = centres.countBelow(centres.values[i * centres.dimension] - reach);
    while (centres.squaredDistance(i, centres, j) > reach * reach) j++;
    first[i] = j;
  }
  return first;
}

/** G + ridge I for sorted centres. */
export function gramMatrix(
  overlap: Bell,
  centres: Points,
  ridge: number,
  first: Int32Array = firstOverlaps(overlap, centres),
): Skyline {
  const gram = new Skyline(first);
  for (let i = 0; i < first.length; i++) {
    const row = gram.rows[i];
    for (let j = first[i]; j < i; j++) gram.values[row + j] = overlap.at(centres.squaredDistance(i, centres, j));
    gram.values[row + i] = 1 + ridge;
  }
  return gram;
}

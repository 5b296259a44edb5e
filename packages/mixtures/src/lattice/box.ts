import { gaussSimd } from "../compiled/gauss.js";
import { groupItems } from "./cell-index.js";
import { latticeFactor, STEP } from "./lattice.js";

// Where the kernel finds the box and its nodes.
const BOX = 84;
const NODES = BOX + 6;
/** Nodes on each side of the points: their own windows, and the whole of any window that meets those. */
const MARGIN = 42;
const MOST_NODES = 2 ** 23;
const RUN = 1024;

/**
 * What a `Lattice` of some points reads at each target, by SIMD on one box of nodes. It is `null` without SIMD, or if
 * the points lie so far apart that most of the box would be empty.
 */
export function sumsInBox(
  points: Float64Array,
  dimension: number,
  weights: Float64Array,
  targets: Float64Array,
): Float64Array | null {
  const box: number[] = [];
  let nodeCount = 1;
  for (let j = 0; j < dimension; j++) {
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = j; i < points.length; i += dimension) {
      if (points[i] < least) least = points[i];
      if (points[i] > greatest) greatest = points[i];
    }
    const first = Math.floor(least / STEP) - MARGIN;
    const side = Math.floor(greatest / STEP) + MARGIN + 1 - first;
    box.push(first, side);
    nodeCount *= side;
  }
  const rows = NODES + nodeCount;
  const column = rows + RUN * dimension;
  const simd = nodeCount <= Math.min(MOST_NODES, weights.length * 28 ** dimension) ? gaussSimd(column + RUN) : null;
  if (!simd) return null;
  const { heap, functions } = simd;
  heap.fill(0, 0, rows);
  heap.set(box, NODES - box.length);
  const load = (source: Float64Array, order: Int32Array | null, from: number, count: number): void => {
    if (!order) heap.set(source.subarray(from * dimension, (from + count) * dimension), rows);
    else
      for (let i = 0; i < count; i++)
        for (let j = 0; j < 3; j++) heap[rows + 3 * i + j] = source[3 * order[from + i] + j];
  };
  let order = dimension === 3 ? byBlock(points, box) : null;
  for (let from = 0; from < weights.length; from += RUN) {
    const count = Math.min(RUN, weights.length - from);
    load(points, order, from, count);
    for (let i = 0; i < count; i++) heap[column + i] = weights[order ? order[from + i] : from + i];
    functions.spreadEach(rows, column, count, dimension);
  }
  const sums = new Float64Array(targets.length / dimension);
  order &&= byBlock(targets, box);
  for (let from = 0; from < sums.length; from += RUN) {
    const count = Math.min(RUN, sums.length - from);
    load(targets, order, from, count);
    functions.gatherEach(rows, column, count, dimension, latticeFactor(dimension));
    for (let i = 0; i < count; i++) sums[order ? order[from + i] : from + i] = heap[column + i];
  }
  return sums;
}

/** Points in three dimensions in order of their block of 4³ nodes, so that each finds its window in the cache. */
function byBlock(points: Float64Array, box: readonly number[]): Int32Array {
  const sides = [box[1], box[3], box[5]].map((side) => (side >> 2) + 1);
  const blocks = new Int32Array(points.length / 3);
  for (let i = 0; i < blocks.length; i++) {
    for (let j = 0; j < 3; j++) {
      const place = (points[3 * i + j] / STEP - box[2 * j]) / 4;
      blocks[i] = blocks[i] * sides[j] + (place > 0 ? Math.min(sides[j] - 1, Math.floor(place)) : 0);
    }
  }
  return groupItems(blocks, sides[0] * sides[1] * sides[2]).order;
}

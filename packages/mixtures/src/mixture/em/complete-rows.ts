import { expectationSimd } from "../../compiled/expectation.js";
import { DECAY_LIMIT } from "../../lattice/decay.js";
import type { Parameters, Pattern, Points, Statistics } from "./state.js";

/** Rows cross to the kernel this many at a time. */
const RUN = 4096;

/**
 * The E-step on a run of complete rows with no labels, by SIMD. It adds moments about the current means to `sums`, and
 * the two parts of the log likelihood to `totals`. `logPeaks` has each class's greatest log(π φ). False without SIMD.
 */
export function addCompleteRows(
  { dimension: d, values, weights }: Points,
  { from, to }: Pattern,
  { means, whiteners }: Parameters,
  logPeaks: Float64Array,
  isDiagonal: boolean,
  sums: Statistics,
  totals: Float64Array,
): boolean {
  const classCount = logPeaks.length;
  const run = Math.min(RUN, to - from);
  const parameters = expectationSimd(0)?.functions.workLength(classCount, d) ?? 0;
  const results = parameters + classCount + means.length + whiteners.length;
  const rows = 2 * results - parameters + 2;
  const simd = expectationSimd(rows + run * (d + 1));
  if (!simd) return false;
  const { heap, functions } = simd;
  heap.set(logPeaks, parameters);
  heap.set(means, parameters + classCount);
  heap.set(whiteners, results - whiteners.length);
  heap.fill(0, results, rows);
  for (let first = from; first < to; first += run) {
    const count = Math.min(run, to - first);
    const isAll = count === weights.length;
    heap.set(isAll ? weights : weights.subarray(first, first + count), rows);
    heap.set(isAll ? values : values.subarray(first * d, (first + count) * d), rows + run);
    const shape = Number(isDiagonal);
    functions.addRows(
      rows + run,
      rows,
      count,
      d,
      parameters,
      results,
      means.length / d,
      classCount,
      shape,
      -DECAY_LIMIT,
    );
  }
  addFrom(heap, addFrom(heap, addFrom(heap, addFrom(heap, results, totals), sums.sizes), sums.means), sums.scatters);
  return true;
}

/** Returns where it stopped. */
function addFrom(heap: Float64Array, at: number, target: Float64Array): number {
  for (let i = 0; i < target.length; i++) target[i] += heap[at + i];
  return at + target.length;
}

import { elementwiseSimd } from "../compiled/elementwise.js";

/** Values cross to the kernel in runs that stay in the cache. */
const RUN = 2048;
/** Below this length the copying costs more than it saves. */
const SHORTEST = 32;

function bySimd(isLog: boolean, values: Float64Array, results: Float64Array): boolean {
  const simd = values.length < SHORTEST ? null : elementwiseSimd(RUN + 1);
  if (!simd) return false;
  const { heap, functions } = simd;
  for (let from = 0; from < values.length; from += RUN) {
    const count = Math.min(RUN, values.length - from);
    heap.set(count === values.length ? values : values.subarray(from, from + count));
    heap[count] = 1;
    if (!isLog) functions.expEach(count);
    else if (!functions.logEach(count)) {
      for (let i = 0; i < count; i++) if (Number.isNaN(heap[i])) heap[i] = Math.log(values[from + i]);
    }
    results.set(heap.subarray(0, count), from);
  }
  return true;
}

/**
 * The exponential of each value, within 2 units in the last place. `results` may be `values` itself.
 *
 * @example
 * expEach(Float64Array.of(0, 1)); // => [1, Math.E]
 */
export function expEach(values: Float64Array, results: Float64Array = new Float64Array(values.length)): Float64Array {
  if (!bySimd(false, values, results)) for (let i = 0; i < values.length; i++) results[i] = Math.exp(values[i]);
  return results;
}

/**
 * The logarithm of each value, within 2 units in the last place. `results` may be `values` itself.
 *
 * @example
 * logEach(Float64Array.of(1, 2)); // => [0, Math.LN2]
 */
export function logEach(values: Float64Array, results: Float64Array = new Float64Array(values.length)): Float64Array {
  if (!bySimd(true, values, results)) for (let i = 0; i < values.length; i++) results[i] = Math.log(values[i]);
  return results;
}

import { columnSimd } from "../compiled/column.js";

/** What one quick pass tells of a long column of finite values, all of weight 1. */
export interface ColumnProfile {
  readonly least: number;
  readonly greatest: number;
  readonly mean: number;
  /** About the mean. */
  readonly squares: number;
  /** No value occurs more often than this. */
  readonly mostCopies: number;
}

const SHORTEST = 20_000;
const RUN = 2048;
/** The run lies after the kernel's five answers, and it looks five entries past its end. */
const [START, AHEAD] = [6, 6];

/** The profile, or nothing if the column is short or not all finite, or WebAssembly is missing: plain passes then do. */
export function profileOf(values: Float64Array): ColumnProfile | undefined {
  const size = values.length;
  const simd = size < SHORTEST ? null : columnSimd(START + RUN + AHEAD);
  if (!simd) return undefined;
  const { heap, functions } = simd;
  // About a value in the bulk, the sum of squares loses nothing to cancellation.
  const origin = new Float64Array(101).map((_, k) => values[Math.floor((k * size) / 101)]).sort()[50];
  let [least, greatest, total, squares, repeats] = [origin, origin, 0, 0, 0];
  for (let from = 0; from < size; from += RUN) {
    const count = Math.min(RUN, size - from);
    heap.set(values.subarray(from, from + count), START);
    heap[START + count] = origin;
    functions.profileRun(0, START, count + (count & 1), origin);
    least = Math.min(least, heap[0]);
    greatest = Math.max(greatest, heap[1]);
    total += heap[2];
    squares += heap[3];
    // Copies that are not counted as repeats lie at least six apart, but for one at the end of each run.
    repeats += heap[4] + 1;
  }
  if (!(squares < Infinity)) return undefined;
  const shift = total / size;
  return {
    least,
    greatest,
    mean: origin + shift,
    squares: Math.max(0, squares - shift * total),
    mostCopies: size / 6 + repeats,
  };
}

import { divergencesSimd } from "../compiled/divergences.js";
import { STRIDE } from "./long-lists.js";
import type { Shares } from "./shares.js";

/** Below this length the copying, and for a single call the compiling, cost more than they save. */
const SHORTEST = 256;

/** What a kernel gave for a run of cells. It leaves out those that are not ordinary, and the next call overwrites it. */
interface Answer {
  readonly values: Float64Array;
  readonly areOrdinary: boolean;
}

/** Runs a kernel of `assembly/divergences.ts` on at most `RUN` cells. On `null`, plain code must do the work. */
export function runKernel(name: "twoThirdsTerms" | "usualSums", { p, q, gaps }: Shares): Answer | null {
  const simd = p.length < SHORTEST ? null : divergencesSimd(5 * STRIDE);
  if (!simd) return null;
  const { heap, functions } = simd;
  [p, q, gaps].forEach((values, k) => {
    heap.set(values, k * STRIDE);
    if (p.length % 2 === 1) heap[k * STRIDE + p.length] = k < 2 ? 1 : 0;
  });
  const areOrdinary = functions[name](p.length, STRIDE) !== 0;
  return { values: heap.subarray(3 * STRIDE, 3 * STRIDE + p.length), areOrdinary };
}

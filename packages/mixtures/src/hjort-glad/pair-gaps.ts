import { lazy } from "../distribution/law.js";
import { GAUSSIAN } from "../kernel/kernels.js";
import { Correction, joinAtoms, type LogAtoms, ladder, reduceAtoms } from "./correction.js";

/** Writes the distances from row i to its partners and the logs of their weights, and returns how many there are. */
type PartnerWriter = (i: number, gaps: Float64Array, logWeights: Float64Array) => number;

const BLOCK = 1 << 18;

/**
 * Σ w φ_h(gap) over the pairs of `size` rows, for any h from `leastBandwidth` up. The pairs are condensed by their gap
 * a block at a time, so that they are formed once and never all held.
 */
export function sumOverGaps(size: number, write: PartnerWriter, leastBandwidth: number): (h: number) => number {
  const all = lazy(() => {
    const room = Math.min(BLOCK, size * size) + size;
    const [values, logWeights] = [new Float64Array(room), new Float64Array(room)];
    const parts: LogAtoms[] = [];
    for (let i = 0, used = 0; i < size; i++) {
      used += write(i, values.subarray(used), logWeights.subarray(used));
      if (used < BLOCK && i < size - 1) continue;
      const block = { values: values.subarray(0, used), logWeights: logWeights.subarray(0, used) };
      if (used > 0) parts.push(reduceAtoms(block, 0, leastBandwidth / 8));
      used = 0;
    }
    return joinAtoms(parts);
  });
  // Cells a quarter as wide as the ladder's own keep the criterion smooth where the rung changes.
  const atomsFor = ladder(all, 0, leastBandwidth);
  return (h) => new Correction(atomsFor(h / 4), h, GAUSSIAN).scaled(0, 0);
}

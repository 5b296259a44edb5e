// Under two thousand weighted values on which a smooth function has nearly the mean that it has on a large sample.
import { firstAtLeast, twoNodeRule } from "@x/core";
import type { Weighted } from "../families/density.js";

const BINS = { whole: 256, tail: 16 };
const PILOT_PER_BIN = 8;
const SLOTS_PER_BIN = 16;
/** In interquartile ranges. */
const GRID_SPAN = 24;
const MOST_KEPT = 64;
const GOLDEN = 0.6180339887498949;

type Sink = (value: number, count: number) => void;

/** Up to `size` of the values, sorted. They are taken at irrational steps, which no period of the data can match. */
export function sortedPilot(values: Float64Array, size: number): Float64Array {
  if (values.length <= size) return values.slice().sort();
  const pilot = new Float64Array(size);
  for (let k = 0; k < size; k++) pilot[k] = values[Math.floor(((k * GOLDEN) % 1) * values.length)];
  return pilot.sort();
}

/** The values need not be sorted; the sketch is, and ends in the extremes themselves. */
export function sketchOf(values: Float64Array, isDiscrete: boolean): Weighted {
  const [nodes, shares]: number[][] = [[], []];
  condense(values, BINS.whole, (value, count) => {
    nodes.push(isDiscrete ? Math.round(value) : value);
    shares.push(count / values.length);
  });
  return { values: Float64Array.from(nodes), shares: Float64Array.from(shares) };
}

/** Each bin between a pilot's cuts becomes two Gauss nodes, and each tail is cut again. */
function condense(values: Float64Array, bins: number, add: Sink): void {
  if (values.length <= MOST_KEPT) {
    for (const value of values.slice().sort()) add(value, 1);
    return;
  }
  const cuts = cutsOf(sortedPilot(values, PILOT_PER_BIN * bins), bins);
  const { moments, below, above } = binMoments(values, cuts);
  condense(Float64Array.from(below), BINS.tail, add);
  cuts.forEach((cut, bin) => {
    const [count, first, second, third] = moments.subarray(4 * bin, 4 * bin + 4);
    const previous = cuts[Math.max(0, bin - 1)];
    if (count === 0) return;
    twoNodeRule(count, first, second, third, (t, weight) =>
      add(Math.min(cut, Math.max(previous, cut + t * (cut - previous))), weight),
    );
  });
  condense(Float64Array.from(above), BINS.tail, add);
}

/** Quantiles; and an even grid round the median, since a bin that spans a gap between clusters is poorly condensed. */
function cutsOf(pilot: Float64Array, bins: number): Float64Array {
  const cuts = Array.from({ length: bins - 1 }, (_, k) => pilot[Math.floor(((k + 1) * pilot.length) / bins)]);
  const [low, lower, median, upper, high] = [0, 0.25, 0.5, 0.75, 1].map(
    (share) => cuts[Math.round(share * (bins - 2))],
  );
  const step = (GRID_SPAN * (upper - lower)) / (2 * bins);
  for (let k = -bins; k <= bins; k++) {
    const cut = median + k * step;
    if (step > 0 && cut > low && cut < high) cuts.push(cut);
  }
  return Float64Array.from(cuts).sort();
}

/** For the bin that ends at each cut: the count, and the sums of three powers of a value's place, from −1 to 0. */
function binMoments(
  values: Float64Array,
  cuts: Float64Array,
): { moments: Float64Array; below: number[]; above: number[] } {
  const low = cuts[0];
  const high = cuts[cuts.length - 1];
  const invert = (width: number): number => (width > 1e-290 ? 1 / width : 0);
  const reciprocals = cuts.map((cut, bin) => (bin > 0 ? invert(cut - cuts[bin - 1]) : 0));
  // A value's cut is sought only among those that share its slot of an even grid.
  const slots = SLOTS_PER_BIN * cuts.length;
  const rate = slots * invert(high - low);
  const earlier = new Int32Array(slots + 2);
  for (const cut of cuts) earlier[(((cut - low) * rate) | 0) + 1]++;
  for (let slot = 1; slot < earlier.length; slot++) earlier[slot] += earlier[slot - 1];

  const moments = new Float64Array(4 * cuts.length);
  const [below, above]: number[][] = [[], []];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < low) below.push(value);
    else if (value > high) above.push(value);
    else {
      const slot = ((value - low) * rate) | 0;
      const bin = firstAtLeast(cuts, value, earlier[slot], earlier[slot + 1]);
      const t = (value - cuts[bin]) * reciprocals[bin];
      moments[4 * bin]++;
      moments[4 * bin + 1] += t;
      moments[4 * bin + 2] += t * t;
      moments[4 * bin + 3] += t * t * t;
    }
  }
  return { moments, below, above };
}

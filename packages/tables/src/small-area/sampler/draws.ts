import { drawBinomial, type RandomStream } from "@x/core";

/** Writes to `counts` a multinomial draw with the first `size` weights, which need not sum to 1. */
export function drawCounts(
  random: RandomStream,
  trials: number,
  weights: Float64Array,
  size: number,
  counts: Float64Array,
): void {
  // Sums from the far end keep a tiny tail of weights exact, which subtraction from the total would not.
  for (let i = size - 1, tail = 0; i >= 0; i--) {
    tail += weights[i];
    counts[i] = tail;
  }
  let left = trials;
  for (let i = 0; i < size - 1; i++) {
    counts[i] = left > 0 && weights[i] > 0 ? drawBinomial(random, left, weights[i] / counts[i]) : 0;
    left -= counts[i];
  }
  counts[size - 1] = left;
}

const MOST_STEPS = 30;

/** One update by slice sampling, with stepping out and shrinkage (Neal 2003). */
export function sliceStep(random: RandomStream, logDensity: (x: number) => number, x: number, width: number): number {
  const level = logDensity(x) + Math.log(random.uniform());
  let low = x - width * random.uniform();
  let high = low + width;
  const stepsDown = random.integer(MOST_STEPS);
  for (let i = stepsDown; i > 0 && logDensity(low) > level; i--) low -= width;
  for (let i = MOST_STEPS - 1 - stepsDown; i > 0 && logDensity(high) > level; i--) high += width;
  while (high - low > 1e-12) {
    const candidate = low + (high - low) * random.uniform();
    if (logDensity(candidate) > level) return candidate;
    if (candidate < x) low = candidate;
    else high = candidate;
  }
  return x;
}

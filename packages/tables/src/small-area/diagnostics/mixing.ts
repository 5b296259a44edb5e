// Rank-normalised split R-hat and the bulk effective sample size (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).
import { mean, normalQuantile, sampleQuantiles, sortTogether, variance } from "@x/core";
import { autocovariance } from "./autocovariance.js";

interface Mixing {
  /** The larger of the values for the draws and for their distances from the median. */
  readonly rHat: number;
  readonly effectiveSampleSize: number;
}

/** Centres each series in place, and returns the variance within the series and the pooled one. */
function centre(values: Float64Array, length: number): { within: number; pooled: number } {
  const means = new Float64Array(values.length / length);
  let squares = 0;
  for (let s = 0; s < means.length; s++) {
    means[s] = mean(values.subarray(s * length, (s + 1) * length));
    for (let i = s * length; i < (s + 1) * length; i++) {
      values[i] -= means[s];
      squares += values[i] * values[i];
    }
  }
  return { within: squares / (values.length - means.length), pooled: squares / values.length + variance(means) };
}

/** Geyer's (1992) initial monotone sequence, ended and capped as in Stan. */
function autocorrelationTime(correlation: (lag: number) => number, length: number, total: number): number {
  let [time, lag, even] = [-1, 0, 1];
  let pair = even + correlation(1);
  for (let least = Infinity; lag < length - 5 && pair > 0; ) {
    least = Math.min(least, pair);
    time += 2 * least;
    lag += 2;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  return Math.max(time + (pair >= 0 ? even : Math.max(even, 0)), 1 / Math.log10(total));
}

/** Returns a function that measures chains of one length, laid end to end. It gives `null` for a constant. */
export function mixingMeter(chains: number, chainLength: number): (draws: Float64Array) => Mixing | null {
  const half = Math.floor(chainLength / 2);
  const total = 2 * chains * half;
  // Ties share their mean rank, so ranks go by halves.
  const scores = new Float64Array(2 * total - 1).fill(Number.NaN);
  const sorted = new Float64Array(total);
  const positions = new Float64Array(total);
  const distances = new Float64Array(total);
  const places = new Float64Array(total);

  /** The normal score of each draw's rank, from rising values and the positions that they came from. */
  const toScores = (values: Float64Array, origins: Float64Array): Float64Array | null => {
    if (values[0] === values[total - 1]) return null;
    const normal = new Float64Array(total);
    for (let from = 0, to = 0; from < total; from = ++to) {
      while (to + 1 < total && values[to + 1] === values[from]) to++;
      const rank = (from + to) / 2 + 1;
      if (Number.isNaN(scores[from + to])) scores[from + to] = normalQuantile((rank - 3 / 8) / (total + 1 / 4));
      for (let i = from; i <= to; i++) normal[origins[i]] = scores[from + to];
    }
    return normal;
  };

  /** The distances from the median rise outward on both sides of it, so a merge sorts them. */
  const foldedScores = (median: number): Float64Array | null => {
    for (let i = total - 1, low = 0, high = total - 1; i >= 0; i--) {
      const from = median - sorted[low] > sorted[high] - median ? low++ : high--;
      distances[i] = Math.abs(sorted[from] - median);
      places[i] = positions[from];
    }
    return toScores(distances, places);
  };

  return (draws) => {
    for (let c = 0; c < chains; c++) {
      sorted.set(draws.subarray(c * chainLength, c * chainLength + half), 2 * c * half);
      sorted.set(draws.subarray((c + 1) * chainLength - half, (c + 1) * chainLength), (2 * c + 1) * half);
    }
    for (let i = 0; i < total; i++) positions[i] = i;
    sortTogether(sorted, positions);
    const bulk = toScores(sorted, positions);
    if (!bulk) return null;
    const { within, pooled } = centre(bulk, half);
    const covariance = autocovariance(bulk, half);
    const time = autocorrelationTime((lag) => 1 - (within - covariance(lag)) / pooled, half, total);
    const [median] = sampleQuantiles(draws, [0.5]);
    const folded = foldedScores(median);
    const tails = folded && centre(folded, half);
    const ratio = Math.max(pooled / within, tails ? tails.pooled / tails.within : 0);
    return { rHat: Math.sqrt(ratio), effectiveSampleSize: total / time };
  };
}

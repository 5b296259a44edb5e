import { normalDensity } from "@x/core";
import { binCubically, type SpreadFor } from "./cells.js";

/** One binning serves the bandwidths from 24 to 96 of its steps, where it is good to about 1e-5. */
const [FINEST, COARSEST] = [24, 96];
const REACH = 9;

interface Level {
  readonly step: number;
  /** The weight of the ordered pairs that lie each number of steps apart. */
  readonly lags: Float64Array;
}

/** He_r(u), the probabilists' Hermite polynomial. */
export function hermite(order: number, u: number): number {
  let previous = 0;
  let value = 1;
  for (let k = 0; k < order; k++) {
    const next = u * value - k * previous;
    previous = value;
    value = next;
  }
  return value;
}

/**
 * Sums over all pairs of values, as bandwidth rules need them, from the autocorrelation of bin weights. The bins follow
 * the bandwidth and only occupied ones are held, so a wild value costs neither accuracy nor time.
 */
export class PairSums {
  private levels: Level[] = [];

  /** Bandwidths and answers are in multiples of `unit`. */
  constructor(
    private readonly spreadFor: SpreadFor,
    private readonly unit: number,
  ) {}

  /** Σ_i Σ_j w_i w_j φ_g^(r)(x_i − x_j) for an even order r, with the pairs i = j. */
  sum(order: number, g: number): number {
    const { step, lags } = this.levelFor(g);
    let total = 0;
    for (let k = Math.min(lags.length - 1, Math.ceil((REACH * g) / step)); k >= 0; k--) {
      const u = (k * step) / g;
      if (lags[k] !== 0) total += lags[k] * hermite(order, u) * normalDensity(u);
    }
    return total / g ** (order + 1);
  }

  /** The level last used comes first, so that a search does not step to and fro between two. */
  private levelFor(g: number): Level {
    const level = this.levels.find(({ step }) => g >= FINEST * step && g <= COARSEST * step) ?? this.bin(g / 48);
    if (level !== this.levels[0]) this.levels = [level, ...this.levels.filter((other) => other !== level)];
    return level;
  }

  private bin(step: number): Level {
    const { nodes, weights } = binCubically(this.spreadFor(step * this.unit), step * this.unit);
    return { step, lags: autocorrelate(nodes, weights, new Float64Array(REACH * COARSEST + 1)) };
  }
}

function autocorrelate(nodes: Float64Array, weights: Float64Array, lags: Float64Array): Float64Array {
  const size = nodes.length;
  for (let a = 0, end = 0; a < size; a++) {
    const node = nodes[a];
    const twice = 2 * weights[a];
    lags[0] += weights[a] * weights[a];
    while (end < size && nodes[end] - node < lags.length) end++;
    for (let b = a + 1; b < end; b++) lags[(nodes[b] - node) | 0] += twice * weights[b];
  }
  return lags;
}

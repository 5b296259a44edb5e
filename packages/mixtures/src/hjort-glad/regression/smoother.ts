import { RandomStream, shuffle, type Warning } from "@x/core";
import { searchBandwidth } from "../../kde/rules.js";
import { GAUSSIAN, type Kernel } from "../../kernel/kernels.js";
import { GaussianSums } from "../../lattice/gaussian-sums.js";

/** Rows to smooth: the ratios y/m₀ over covariates that are centred and scaled, flat and row by row. */
interface Ratios {
  readonly dimension: number;
  readonly points: Float64Array;
  readonly ratios: Float64Array;
  readonly weights: Float64Array;
}

/**
 * The kernel-weighted mean ratio at a point, with a bandwidth of 1 on each axis; NaN where a compact kernel reaches no
 * row. Row `left` has its weight lessened by `less`. Weights are taken relative to the largest, so far points work.
 */
export function localMean(
  rows: Ratios,
  point: ArrayLike<number>,
  kernel: Kernel,
  left: number = -1,
  less: number = 0,
): number {
  const { dimension: d, points, ratios, weights } = rows;
  let shift = -Infinity;
  let top = 0;
  let bottom = 0;
  for (let i = 0; i < weights.length; i++) {
    const weight = i === left ? weights[i] - less : weights[i];
    let log = 0;
    for (let j = 0; j < d; j++) {
      const u = points[i * d + j] - point[j];
      log += kernel === GAUSSIAN ? -0.5 * u * u : Math.log(kernel.derivatives[0](u));
    }
    if (!(log > shift - 50 && weight > 0)) continue;
    if (log > shift) {
      top *= Math.exp(shift - log);
      bottom *= Math.exp(shift - log);
      shift = log;
    }
    const term = weight * Math.exp(log - shift);
    top += term * ratios[i];
    bottom += term;
  }
  return top / bottom;
}

/** Cross-validation uses at most this many rows: with one covariate, and with several. */
const MOST_ROWS = [20_000, 1500];

/**
 * The bandwidth, in the units of `all.points`, of least leave-one-out squared error with the Gaussian kernel. `starts`
 * is m₀ at each row, and `counts` how many observations each stands for.
 */
export function crossValidate(
  all: Ratios,
  { starts, counts, seed }: { starts: Float64Array; counts?: Float64Array; seed: number },
): { bandwidth: number; warnings: Warning[] } {
  const d = all.dimension;
  const most = MOST_ROWS[Math.min(d, 2) - 1];
  const every = all.weights.map((_, i) => i);
  const chosen = every.length > most ? shuffle(new RandomStream(seed), every, most).subarray(0, most) : every;
  const [ratios, weights] = [all.ratios, all.weights].map((values) => chosen.map((i) => values[i]));
  const unit = new Float64Array(d * chosen.length).map((_, k) => all.points[chosen[Math.floor(k / d)] * d + (k % d)]);
  const weighted = weights.map((weight, k) => weight * ratios[k]);
  const error = (h: number): number => {
    const rows = { dimension: d, points: unit.map((x) => x / h), ratios, weights };
    const [tops, bottoms] =
      d === 1 ? [weighted, weights].map((w) => new GaussianSums(rows.points, 1, w).atEach(rows.points)) : [];
    return chosen.reduce((total, i, k) => {
      const own = weights[k] / (counts?.[i] ?? 1);
      // The fast sums lose their digits where a row is nearly alone.
      const predicted =
        bottoms && bottoms[k] > 1.00001 * own
          ? (tops[k] - own * ratios[k]) / (bottoms[k] - own)
          : localMean(rows, rows.points.subarray(k * d, (k + 1) * d), GAUSSIAN, k, own);
      return total + weights[k] * (starts[i] * (ratios[k] - predicted)) ** 2;
    }, 0);
  };
  const widest = 10 * unit.reduce((far, x) => Math.max(far, Math.abs(x)), 1);
  const found = searchBandwidth(error, 0.02 * chosen.length ** (-1 / (d + 4)), widest);
  const place = error(widest) <= error(found.place) ? widest : found.place;
  const warnings: Warning[] = [];
  if (place === widest || found.isAtLimit) {
    const meaning =
      place === widest
        ? "the widest that was tried: the start needs no correction"
        : "the narrowest that was tried, as with noiseless or repeated rows";
    warnings.push({ code: "bandwidth-at-limit", message: `The best bandwidth was ${meaning}.` });
  }
  const message = `Cross-validation used ${most} random rows, and its bandwidth was scaled to the whole sample.`;
  if (every.length > most) warnings.push({ code: "approximate", message });
  return { bandwidth: place * (chosen.length / every.length) ** (1 / (d + 4)), warnings };
}

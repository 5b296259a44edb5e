import {
  mapReplicates,
  mean,
  multinomialSampler,
  normalQuantile,
  normalUpper,
  type ResamplingOptions,
  sum,
  type Warning,
} from "@x/core";
import type { Sample } from "../sample/sample.js";

/** Limits for a list of points. */
export interface Band {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  /** Whether fewer than about 5 observations lie near the point. The upper limit is then too low. */
  readonly sparse: readonly boolean[];
}

/**
 * Pointwise bootstrap limits for the smoothed density: the true one blurred by the kernel at this bandwidth. They are
 * not limits for the true density, whose peaks are higher and whose troughs are lower.
 */
export interface KdeBands {
  readonly confidence: number;
  readonly resamples: number;
  /** At the points of `at`. */
  readonly at?: Band;
  /** At the points of `grid`, for one column. */
  readonly grid?: Band;
}

/** Rows to resample: `n` draws in proportion to `counts`, each of which brings its row's weight for one observation. */
export type Rows = Pick<Sample, "n" | "size" | "counts" | "weights">;

/** The least (estimate / standard error)², which is the effective number of observations under the kernel. */
const LEAST_LOCAL_COUNT = 5;
/** Every grid has sparse ends, so it is warned of only when they hold this share of the curve. */
const MOST_SPARSE_SHARE = 0.1;

/** `evaluate` gives the estimate for new row weights: at the `atCount` points of `at`, then at any of the grid. */
export function bootstrapBands(
  { n, size, counts, weights }: Rows,
  evaluate: (weights: Float64Array) => Float64Array,
  atCount: number,
  settings: ResamplingOptions & { readonly resamples: number; readonly confidence: number },
): { bands: KdeBands; warnings: Warning[] } {
  const { resamples, confidence } = settings;
  const draw = multinomialSampler(n, counts ?? new Float64Array(size).fill(1));
  const replicates = mapReplicates(
    resamples,
    (random) => evaluate(draw(random).map((times, i) => (times * (weights?.[i] ?? 1)) / (counts?.[i] ?? 1))),
    settings,
  );
  const values = new Float64Array(resamples);
  const limits = Array.from(replicates[0], (_, k) => {
    for (let b = 0; b < resamples; b++) values[b] = replicates[b][k];
    // So few rows can all lie equally near a point, and then resampling them shows no spread.
    return { ...limitsOf(values, confidence), ...(n < LEAST_LOCAL_COUNT && { isSparse: true }) };
  });
  const [at, grid] = [limits.slice(0, atCount), limits.slice(atCount)];
  const bandOf = (part: readonly Limits[]): Band | undefined =>
    part.length > 0
      ? {
          lower: part.map(({ lower }) => lower),
          upper: part.map(({ upper }) => upper),
          sparse: part.map(({ isSparse }) => isSparse),
        }
      : undefined;
  return {
    bands: { confidence, resamples, at: bandOf(at), grid: bandOf(grid) },
    warnings: [...sparsePoints(at, grid), ...fewResamples(resamples, confidence)],
  };
}

interface Limits {
  readonly lower: number;
  readonly upper: number;
  readonly centre: number;
  readonly isSparse: boolean;
}

/**
 * The BCa limits of Efron (1987), which sort `values`. For a mean, as the estimate is, the bias correction and the
 * acceleration are both a sixth of its skewness. Plain percentiles fall short wherever few rows are near.
 */
function limitsOf(values: Float64Array, confidence: number): Limits {
  const centre = mean(values);
  if (!(centre > 0)) return { lower: 0, upper: 0, centre: 0, isSparse: true };
  let [second, third] = [0, 0];
  for (let b = 0; b < values.length; b++) {
    const gap = values[b] / centre - 1;
    second += (gap * gap) / values.length;
    third += (gap * gap * gap) / values.length;
  }
  // A mean of n values has a skewness of at most 1; the rest is noise.
  const lean = Math.max(-1, Math.min(1, third / second ** 1.5 || 0)) / 6;
  values.sort();
  const [lower, upper] = [-1, 1].map((side) => {
    const z = lean - side * normalQuantile((1 - confidence) / 2);
    const share = normalUpper(-(lean + z / Math.max(1 - lean * z, 1e-9)));
    // On average the k-th of B values has k/(B + 1) of the law below it.
    const place = Math.max(0, Math.min(values.length - 1, share * (values.length + 1) - 1));
    const [below, above] = [values[Math.floor(place)], values[Math.ceil(place)]];
    return below + (above - below) * (place % 1);
  });
  return { lower, upper, centre, isSparse: second * LEAST_LOCAL_COUNT > 1 };
}

function sparsePoints(at: readonly Limits[], grid: readonly Limits[]): Warning[] {
  const count = at.filter(({ isSparse }) => isSparse).length;
  const heightOf = (part: readonly Limits[]): number => sum(part.map(({ centre }) => centre));
  const isGridSparse = heightOf(grid.filter(({ isSparse }) => isSparse)) > MOST_SPARSE_SHARE * heightOf(grid);
  const places = [count > 0 && `${count} of the points of \`at\``, isGridSparse && "much of the grid"].filter(Boolean);
  const message = `Fewer than about ${LEAST_LOCAL_COUNT} observations lie near ${places.join(", and ")}, so the upper limits there are too low. The bands mark those points as sparse. A wider \`bandwidth\` would take in more.`;
  return places.length > 0 ? [{ code: "small-sample", message }] : [];
}

function fewResamples(resamples: number, confidence: number): Warning[] {
  const needed = Math.ceil(4 / (1 - confidence) - 1 - 1e-9);
  const message = `With ${resamples} resamples the limits are among the most extreme of them, and too narrow. Set \`resamples\` to at least ${needed}.`;
  return resamples < needed ? [{ code: "unreliable", message }] : [];
}

import { checkNumber } from "../options/check.js";
import { DEFAULT_SEED, RandomStream } from "../random/stream.js";
import { runJob, type WorkOptions } from "./work.js";

/** The option of all that draws at random. */
export interface SeedOptions {
  /** A whole number that fixes all randomness. The default is 1. */
  readonly seed?: number;
}

/** The options of every method that resamples. */
export interface ResamplingOptions extends SeedOptions, WorkOptions {
  /** How many bootstrap, permutation or Monte Carlo replicates to draw. By default, none. */
  readonly resamples?: number;
}

/** The names of the `ResamplingOptions`, for `checkOptionNames`. */
export const RESAMPLING_OPTIONS = ["resamples", "seed", "onProgress", "scheduler"] as const;

const MOST_PARTS = 500;

/**
 * Refuses a bad `resamples` or `seed`, and fills in the seed.
 *
 * @example
 * checkResampling({ resamples: 99 }); // => { resamples: 99, seed: 1 }
 */
export function checkResampling(options: ResamplingOptions): { resamples: number | undefined; seed: number } {
  const { resamples, seed = DEFAULT_SEED } = options;
  if (resamples !== undefined) checkNumber("resamples", resamples, { whole: true, atLeast: 1, atMost: 1e10 });
  return { resamples, seed: checkNumber("seed", seed, { whole: true }) };
}

/** Cuts the replicates into parts, by their number alone, and folds each part's streams into one output. */
function foldReplicates<T>(
  count: number,
  start: () => T,
  step: (output: T, random: RandomStream) => void,
  options: ResamplingOptions,
): T[] {
  const size = Math.ceil(count / MOST_PARTS);
  const run = (part: number): T => {
    const output = start();
    const end = Math.min(count, (part + 1) * size);
    for (let i = part * size; i < end; i++) step(output, new RandomStream(options.seed, i));
    return output;
  };
  return runJob("Resampling", { partCount: Math.ceil(count / size), run }, options);
}

/**
 * The outputs of `count` replicates, where replicate i draws from stream (seed, i).
 *
 * @example
 * mapReplicates(3, (random) => random.uniform(), { seed: 5 }).length; // => 3
 */
export function mapReplicates<T>(
  count: number,
  replicate: (random: RandomStream) => T,
  options: ResamplingOptions,
): T[] {
  const parts = foldReplicates<T[]>(
    count,
    () => [],
    (outputs, random) => outputs.push(replicate(random)),
    options,
  );
  return parts.flat();
}

/**
 * Monte Carlo p-values, (1 + at least as extreme) / (count + 1), for several statistics at once. A replicate is
 * extreme when its statistic reaches the threshold, which the caller sets a little low so that ties count.
 *
 * @example
 * resampledPValues(99, [2], (random) => [random.uniform()], {}); // => [0.01]
 */
export function resampledPValues(
  count: number,
  thresholds: readonly number[],
  statistics: (random: RandomStream) => ArrayLike<number>,
  options: ResamplingOptions,
): number[] {
  const tally = (extreme: Float64Array, random: RandomStream): void => {
    const values = statistics(random);
    // Without a branch, which would be mispredicted about half the time.
    for (let k = 0; k < extreme.length; k++) extreme[k] += +(values[k] >= thresholds[k]);
  };
  const parts = foldReplicates(count, () => new Float64Array(thresholds.length), tally, options);
  return thresholds.map((_, k) => parts.reduce((sum, part) => sum + part[k], 1) / (count + 1));
}

// Whether the start is enough: the Z curve of Hjort and Glad (1995, section 8B), and its calibration.
import {
  droppedReplicates,
  type ExtendedNumber,
  mapReplicates,
  type RandomStream,
  type ResamplingOptions,
  type Test,
  toExtended,
  type Warning,
  XstatError,
} from "@x/core";
import { quantileOf } from "../distribution/quantile.js";
import type { Kernel } from "../kernel/kernels.js";
import type { Sample } from "../sample/sample.js";
import { Correction, reduceAtoms } from "./correction.js";
import { weightedByStart } from "./criteria.js";
import { type FlooredStart, logFloored } from "./law.js";
import { ifPossible } from "./starts/choose.js";

/** If the start's family is right, |z| stays under `limit` over all of the start's central 95% with this confidence. */
export interface SimultaneousBand {
  readonly confidence: number;
  /** For one column: the ends of that range. */
  readonly from?: number;
  readonly to?: number;
  /** For several columns: the range is where the start's density is at least this. */
  readonly level?: number;
  readonly limit: ExtendedNumber;
}

/** The largest |z| of a sample, and where it was sought. */
export interface LargestZ extends Pick<SimultaneousBand, "from" | "to" | "level"> {
  readonly z: number;
}

/** (log r + v/2)/√v, where the log of the variance v is given since v itself may overflow. */
export function zScore(logCorrection: number, logVariance: number): number {
  const sd = Math.exp(logVariance / 2);
  return logCorrection === -Infinity ? -Infinity : logCorrection / sd + sd / 2;
}

/** z at a point of the start's support. */
export function zAt(floored: FlooredStart, correction: Correction, kernel: Kernel, n: number, x: number): number {
  return zScore(correction.logValue(x), Math.log(kernel.roughness / n / correction.bandwidth) - logFloored(floored, x));
}

const CENTRAL = [0.025, 0.975];
const MOST_SIMULATED_ROWS = 1e7;

export function largestZ(floored: FlooredStart, sample: Sample, bandwidth: number, kernel: Kernel): LargestZ {
  const { start } = floored;
  const [from, to] = CENTRAL.map((p) => quantileOf(start, start.knots(), p));
  const atoms = reduceAtoms(
    weightedByStart(floored, sample),
    (from + to) / 2,
    bandwidth / (kernel.name === "gaussian" ? 8 : 256),
  );
  const correction = new Correction(atoms, bandwidth, kernel);
  const steps = Math.min(2000, Math.max(100, Math.ceil((4 * (to - from)) / bandwidth)));
  let z = 0;
  for (let k = 0; k <= steps; k++) {
    z = Math.max(z, Math.abs(zAt(floored, correction, kernel, sample.effectiveN, from + ((to - from) * k) / steps)));
  }
  return { z, from, to };
}

/**
 * The parametric bootstrap of the largest |z|. `analyse` must repeat every choice that the data made, the bandwidth's
 * too: a rule narrows it for just those samples that stray from the start.
 */
export function testStart(
  sample: Sample,
  { z: observed, ...range }: LargestZ,
  draw: (random: RandomStream) => ArrayLike<number>,
  analyse: (drawn: Sample) => LargestZ,
  settings: ResamplingOptions & { readonly resamples: number; readonly confidence: number },
): { test: Test; band: SimultaneousBand; warnings: Warning[] } {
  const { resamples, confidence } = settings;
  if (sample.n > MOST_SIMULATED_ROWS) {
    throw new XstatError(
      "too-large",
      `\`resamples\` draws whole samples, of at most ${MOST_SIMULATED_ROWS} observations. Leave it out.`,
    );
  }
  const weights = observationWeights(sample);
  const replicate = (random: RandomStream): number | null => {
    const columns = sample.columns.map(() => new Float64Array(sample.n));
    for (let i = 0; i < sample.n; i++) {
      const point = draw(random);
      for (let j = 0; j < columns.length; j++) columns[j][i] = point[j];
    }
    const drawn = { ...sample, size: sample.n, columns, weights, counts: undefined, rowOf: (i: number) => i + 1 };
    return ifPossible(() => analyse(drawn).z) ?? null;
  };
  const statistics = new Float64Array(mapReplicates(resamples, replicate, settings).filter((z) => z !== null)).sort();
  const pValue = (1 + statistics.filter((z) => z >= observed * (1 - 1e-9)).length) / (statistics.length + 1);
  // With this rank, the curve leaves the band exactly when the p-value is at most 1 − confidence.
  const limit = statistics[Math.ceil(confidence * (statistics.length + 1) - 1e-9) - 1] ?? Infinity;
  return {
    test: { statistic: toExtended(observed), df: null, pValue, resampledPValue: pValue },
    band: { confidence, ...range, limit: toExtended(limit) },
    warnings: droppedReplicates(resamples - statistics.length, resamples, "the start could not be fitted to them"),
  };
}

/** The sampling weight of each observation, with counts written out. */
function observationWeights({ weights, counts, n }: Sample): Float64Array | undefined {
  if (!weights || !counts) return weights;
  if (weights === counts) return undefined;
  const each = new Float64Array(n);
  for (let i = 0, from = 0; i < counts.length; from += counts[i++])
    each.fill(weights[i] / counts[i], from, from + counts[i]);
  return each;
}

import {
  areWholeCounts,
  chiSquaredUpper,
  type ResamplingOptions,
  resampledPValues,
  tieThreshold,
  XstatError,
} from "@x/core";
import type { Partition, RawPart } from "./shapes.js";

const MOST_PARTS = 250_000;
/** Past this, rounding in the statistics of a resample would show in the p-values. */
const MOST_RESAMPLED = 1e10;
const SHAPES = ["location", "spread", "skewness", "kurtosis"];

export function chiSquaredPart(name: string, label: string, statistic: number, df: number): RawPart {
  return { name, label, statistic, df, pValue: df > 0 ? chiSquaredUpper(statistic, df) : null };
}

/** What is left of a total after some parts, unless nothing can be. */
export function remainderOf(total: number, df: number, parts: readonly RawPart[], label: string): RawPart[] {
  const rest = parts.reduce((left, part) => left - (part.statistic ?? 0), total);
  const restDf = parts.reduce((left, part) => left - part.df, df);
  return restDf > 0 ? [chiSquaredPart("remainder", label, Math.max(0, rest), restDf)] : [];
}

/** What a polynomial of some degree measures in a distribution. */
export function shapeWord(degree: number): string {
  return SHAPES[degree - 1] ?? `degree ${degree}`;
}

export function checkPartCount(count: number, remedy: string): void {
  if (count <= MOST_PARTS) return;
  throw new XstatError("too-large", `There would be ${count} parts, and the limit is ${MOST_PARTS}. ${remedy}`);
}

/** Refuses to resample counts that are not whole. */
export function requireWhole(counts: Float64Array): void {
  areWholeCounts(counts, { resamples: true });
}

/** Refuses to resample more than `most` units or blocks. */
export function checkResampledSize(size: number, most: number): void {
  if (size <= most) return;
  const reason = `\`resamples\` is for a sample of up to ${most}, but this one has ${size}. Leave it out: at this size the chi-square p-values serve.`;
  throw new XstatError("too-large", reason);
}

/** Adds a resampled p-value to each test and part that exists. */
export function withResamples(partition: Partition, resamples: number, options: ResamplingOptions): Partition {
  const law = partition.nullLaw?.();
  if (!law) return partition;
  checkResampledSize(partition.n, MOST_RESAMPLED);
  const tests = Object.entries(partition.tests);
  const observed = [...tests.map(([, test]) => test), ...partition.parts].map((each) => Number(each?.statistic));
  // Resamples take G² as a difference of sums of x log x, which is off by rounding on the scale of n log n.
  const rounding = "likelihoodRatio" in partition.tests ? 1e-14 * partition.n * Math.log(partition.n + 1) : 0;
  const thresholds = observed.map((statistic, k) => tieThreshold(law.orient?.(statistic, k) ?? statistic) - rounding);
  const statistics = new Float64Array(observed.length);
  const pValues = resampledPValues(
    resamples,
    thresholds,
    (random) => {
      law.draw(random, statistics);
      return statistics;
    },
    options,
  );
  return {
    ...partition,
    tests: Object.fromEntries(tests.map(([name, test], k) => [name, test && { ...test, resampledPValue: pValues[k] }])),
    parts: partition.parts.map((part, k) =>
      part.statistic === null ? part : { ...part, resampledPValue: pValues[tests.length + k] },
    ),
  };
}

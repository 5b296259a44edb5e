import {
  aliasedColumns,
  cholesky,
  choleskySolve,
  firstAtLeast,
  mean,
  sampleQuantiles as quantilesOf,
  quoteList,
  subMatrix,
  XstatError,
} from "@x/core";
import { mergeTies } from "./merge.js";
import type { Sample } from "./sample.js";

/** A column's weighted mean, and its sd with divisor `effectiveN` − 1 (0 for a single value). */
export function columnMoments(
  { columns, weights, effectiveN, profiles }: Sample,
  j: number = 0,
): { mean: number; sd: number } {
  const values = columns[j];
  const profile = weights ? undefined : profiles?.get(values);
  const centre = profile?.mean ?? mean(values, weights);
  const squares = profile?.squares ?? centredProduct(values, centre, values, centre, weights);
  return { mean: centre, sd: effectiveN > 1 ? Math.sqrt(squares / (effectiveN - 1)) : 0 };
}

/** The means, and the covariance matrix with divisor `effectiveN` − 1, flat and row by row. */
export function sampleCovariance(sample: Sample): { means: Float64Array; covariance: Float64Array } {
  const { columns, weights, effectiveN, dimension: d } = sample;
  const means = Float64Array.from(columns, (values) => mean(values, weights));
  const covariance = new Float64Array(d * d);
  for (let j = 0; j < d && effectiveN > 1; j++) {
    for (let k = 0; k <= j; k++) {
      covariance[j * d + k] = centredProduct(columns[j], means[j], columns[k], means[k], weights) / (effectiveN - 1);
      covariance[k * d + j] = covariance[j * d + k];
    }
  }
  return { means, covariance };
}

/** Σ w (x − xMean)(y − yMean). */
export function centredProduct(
  x: Float64Array,
  xMean: number,
  y: Float64Array,
  yMean: number,
  w?: Float64Array,
): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += (w ? w[i] : 1) * (x[i] - xMean) * (y[i] - yMean);
  return total;
}

/**
 * Quantiles of a column: R's type 7 of the rows as `count` repeats them. With sampling weights, each observation
 * stands at its cumulative weight less half its own. Tied ones share their weight evenly, so row order plays no part.
 */
export function sampleQuantiles(sample: Sample, j: number, probabilities: readonly number[]): number[] {
  if (!sample.weights) return quantilesOf(sample.columns[j], probabilities);
  const { values, weights } = mergeTies(sample.columns[j], sample.weights);
  const hasTies = values.length < sample.size || sample.counts !== undefined;
  const repeats = hasTies ? mergeTies(sample.columns[j], sample.counts).weights : undefined;
  // Entries 2i and 2i + 1 are the places of the first and the last copy of value i.
  const places = new Float64Array(2 * values.length);
  for (let i = 0, below = 0; i < values.length; below += weights[i++]) {
    const half = weights[i] / (2 * (repeats?.[i] ?? 1));
    places[2 * i] = below + half;
    places[2 * i + 1] = below + (weights[i] - half);
  }
  const last = places.length - 1;
  return probabilities.map((probability) => {
    const place = places[0] + probability * (places[last] - places[0]);
    const k = Math.max(1, Math.min(last, firstAtLeast(places, place)));
    const [from, to] = [values[(k - 1) >> 1], values[k >> 1]];
    return from === to ? from : from + ((to - from) * (place - places[k - 1])) / (places[k] - places[k - 1]);
  });
}

/** The median of up to 1,001 values taken evenly through a list: a point in its bulk, at no cost. */
export function roughMiddle(values: Float64Array): number {
  const count = Math.min(values.length, 1001);
  const taken = new Float64Array(count).map((_, k) => values[Math.floor((k * values.length) / count)]);
  return quantilesOf(taken, [0.5])[0];
}

/** The least and the greatest value of a list, with missing ones passed over. */
export function rangeOf(values: Float64Array): [number, number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}

/** Refuses a sample with under two observations, a constant column, or a spread whose square no double can hold. */
export function requireSpread(sample: Sample, remedy: string = "Give data that vary."): void {
  sample.columns.forEach((values, j) => {
    const place = { column: sample.names?.[j] ?? (sample.dimension > 1 ? String(j + 1) : undefined) };
    const profile = sample.profiles?.get(values);
    const [least, greatest] = profile ? [profile.least, profile.greatest] : rangeOf(values);
    if (!(least < greatest)) {
      const cause =
        sample.n < 2 ? "there are fewer than 2 values" : `every value is ${least < Infinity ? least : "missing"}`;
      throw new XstatError("degenerate-data", `the data are constant (${cause}). ${remedy}`, place);
    }
    if (!(greatest - least > 1e-100 && greatest - least < 1e100)) {
      const reason = `the values span ${greatest - least}, which is outside 1e-100 to 1e100. Change their units.`;
      throw new XstatError("invalid-data", reason, place);
    }
  });
  if (!(sample.effectiveN > 1 + 1e-9)) {
    throw new XstatError(
      "degenerate-data",
      `One row has all the weight, so the data are in effect constant. ${remedy}`,
    );
  }
}

/** The indices of one set of columns that are linearly dependent, or none. No column may be constant. */
function collinearColumns(sample: Sample): number[] {
  const { covariance } = sampleCovariance(sample);
  const d = sample.dimension;
  const [last] = aliasedColumns(covariance, 1e-12);
  if (last === undefined) return [];
  const earlier = Array.from({ length: last }, (_, j) => j);
  const factor = cholesky(subMatrix(covariance, d, earlier, earlier), 0);
  const slopes = factor && choleskySolve(factor, subMatrix(covariance, d, [last], earlier));
  const matters = (j: number): boolean =>
    !slopes || slopes[j] ** 2 * covariance[j * d + j] > 1e-12 * covariance[last * d + last];
  return [...earlier.filter(matters), last];
}

/** Refuses a sample whose columns are linearly dependent, and names them. */
export function requireIndependent(sample: Sample, remedy: string = "Leave one of them out."): void {
  const dependent = sample.dimension > 1 ? collinearColumns(sample) : [];
  if (dependent.length === 0) return;
  const names = quoteList(dependent.map((j) => sample.names?.[j] ?? j + 1));
  const cause = sample.size <= sample.dimension ? "there are too few rows" : "one is a linear function of the rest";
  throw new XstatError("degenerate-data", `The columns ${names} are collinear: ${cause}. ${remedy}`);
}

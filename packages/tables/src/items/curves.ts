// The parameters are q intercepts, then q slopes or one that all items share.
import { normalDensity, transpose } from "@x/core";

/** The item curves P(x) = 1/(1 + exp(−d − ax)), tabulated on an even grid of the trait x. */
export interface Curves {
  readonly intercepts: Float64Array;
  /** One for each item, even if shared. */
  readonly slopes: Float64Array;
  readonly parameterCount: number;
  readonly nodes: Float64Array;
  /** Normal weights that sum to 1. */
  readonly weights: Float64Array;
  /** By item, then node: P, 1 − P and log(1 − P). */
  readonly yes: readonly Float64Array[];
  readonly no: readonly Float64Array[];
  readonly logNo: readonly Float64Array[];
}

/** A slope that reaches this is taken to be infinite. */
export const SLOPE_BOUND = 20;

export function slopesOf(parameters: Float64Array, itemCount: number): Float64Array {
  return new Float64Array(itemCount).map((_, i) => parameters[Math.min(itemCount + i, parameters.length - 1)]);
}

/**
 * The nodes for each unit of the trait. At a distance y off the real line an integrand grows by at most
 * exp(y²/2) / Π cos(ay/2), so a step h has a relative error under twice that times exp(−2πy/h) (Trefethen and Weideman
 * 2014), which is held to 1e-13. Past 10 nodes the bound is too cautious. The error is then about exp(−2π²/(ah)) for the
 * steepest curve, and exp(−2π²σ²/h²) for the narrowest posterior, whose σ is at least 2/√Σa².
 */
export function finenessFor(slopes: Float64Array): number {
  const steepest = Math.max(...slopes.map(Math.abs));
  const needed = [0.5, 0.7, 0.85, 0.95].map((share) => {
    const y = share * Math.min(8, Math.PI / steepest);
    return (
      slopes.reduce((log, slope) => log - Math.log(Math.cos((slope * y) / 2)), 31 + (y * y) / 2) / (2 * Math.PI * y)
    );
  });
  const ample = 10 * Math.ceil(Math.max(1, steepest / 8, Math.hypot(...slopes) / 20));
  return Math.min(ample, Math.ceil(Math.min(...needed)));
}

export function tabulateCurves(parameters: Float64Array, itemCount: number, fineness?: number): Curves {
  const [intercepts, slopes] = [parameters.slice(0, itemCount), slopesOf(parameters, itemCount)];
  const perUnit = fineness ?? finenessFor(slopes);
  const size = 16 * perUnit + 1;
  const [nodes, weights] = [new Float64Array(size), new Float64Array(size)];
  let total = 0;
  for (let k = 0; k < size; k++) {
    nodes[k] = (k - 8 * perUnit) / perUnit;
    weights[k] = normalDensity(nodes[k]);
    total += weights[k];
  }
  for (let k = 0; k < size; k++) weights[k] /= total;
  const [yes, no, logNo] = [0, 1, 2].map(() => rowsOfZeros(itemCount, size));
  for (let i = 0; i < itemCount; i++) {
    for (let k = 0; k < size; k++) {
      const logit = intercepts[i] + slopes[i] * nodes[k];
      const odds = Math.exp(-Math.abs(logit));
      yes[i][k] = (logit > 0 ? 1 : odds) / (1 + odds);
      no[i][k] = (logit > 0 ? odds : 1) / (1 + odds);
      logNo[i][k] = -Math.max(logit, 0) - Math.log1p(odds);
    }
  }
  return { intercepts, slopes, parameterCount: parameters.length, nodes, weights, yes, no, logNo };
}

/** Rows that share one buffer. */
export function rowsOfZeros(count: number, length: number): Float64Array[] {
  return splitRows(new Float64Array(count * length), length);
}

/** Views of the rows of a flat matrix. */
export function splitRows(matrix: Float64Array, length: number): Float64Array[] {
  return Array.from({ length: matrix.length / length }, (_, i) => matrix.subarray(i * length, (i + 1) * length));
}

/** Rows of derivatives by all 2q parameters, as derivatives by the model's own: a shared slope gets their sum. */
export function tieColumns(rows: Float64Array, { slopes, parameterCount }: Curves): Float64Array {
  const width = 2 * slopes.length;
  if (parameterCount === width) return rows;
  const tied = new Float64Array((rows.length / width) * parameterCount);
  for (let row = 0; row < rows.length / width; row++) {
    for (let j = 0; j < width; j++)
      tied[row * parameterCount + Math.min(j, parameterCount - 1)] += rows[row * width + j];
  }
  return tied;
}

/** As `tieColumns`, on both sides of a symmetric matrix. */
export function tieMatrix(matrix: Float64Array, curves: Curves): Float64Array {
  return tieColumns(transpose(tieColumns(matrix, curves), curves.parameterCount), curves);
}

import type { RandomStream } from "@x/core";

/**
 * What one kind of estimate on a line supplies; `toDistribution` works out the rest. Its functions are called only
 * within the support. The optional ones replace a general numerical method by a closed form.
 */
export interface Law {
  readonly support: readonly [number, number];
  /** The curve may be negative, and its integral may leave [0, 1]. */
  readonly isSigned?: boolean;
  pdf(x: number): number;
  cdf(x: number): number;
  survival(x: number): number;
  /**
   * Rising points within the support that span all but about 1e-15 of the mass. Between neighbours the pdf is
   * negligible, or smooth with at most one inflection.
   */
  knots(): Float64Array;
  logPdf?(x: number): number;
  derivative?(x: number, order: 1 | 2): number;
  quantile?(probability: number): number;
  draw?(random: RandomStream): number;
  moments?(): { mean: number; variance: number };
  squaredIntegral?(): number;
  /** The local maxima and minima, for a pdf whose slope does not reveal them. */
  turningPoints?(): TurningPoints;
}

export interface TurningPoints {
  readonly peaks: readonly number[];
  readonly troughs: readonly number[];
}

/** What one kind of estimate in several dimensions supplies. */
export interface JointLaw {
  readonly dimension: number;
  pdf(point: ArrayLike<number>): number;
  logPdf(point: ArrayLike<number>): number;
  cdf(point: ArrayLike<number>): number;
  /** If not, it is good to about 1e-4. */
  hasExactCdf(): boolean;
  draw(random: RandomStream): number[];
  moments(): { mean: number[]; covariance: number[][] };
  squaredIntegral(): number;
  /** The local maxima, in any order, and whether every start that was worth trying was tried. */
  peaks(): { locations: number[][]; isComplete: boolean };
  /** The law of these coordinates, in this order. */
  marginal(axes: readonly number[]): Law | JointLaw;
  /** The law of the coordinates that are `null`, given the others. */
  conditional(given: readonly (number | null)[]): Law | JointLaw;
  /** The pdf of two coordinates over evenly spaced axes, a row for each x, where that is faster than point by point. */
  surface?(x: readonly number[], y: readonly number[]): number[][];
}

export function isJoint(law: Law | JointLaw): law is JointLaw {
  return "dimension" in law;
}

/** A value that is worked out when it is first needed. */
export function lazy<T>(compute: () => T): () => T {
  let cell: { value: T } | undefined;
  return () => {
    cell ??= { value: compute() };
    return cell.value;
  };
}

import type { ExtendedNumber, SeedOptions } from "@x/core";
import type { HighestDensityRegion } from "./shape.js";

/** A local maximum of a density. */
export interface Mode<Point = number | readonly number[]> {
  readonly location: Point;
  /** It is infinite only at a pole on a bound. */
  readonly density: ExtendedNumber;
}

/** A density estimate of one column. */
export interface Distribution {
  readonly dimension: 1;
  /** The density is 0 outside these ends, which may be infinite. */
  readonly support: readonly [number, number];
  pdf(x: number): number;
  /** Finite also where `pdf` underflows to 0. */
  logPdf(x: number): number;
  /** P(X ≤ x), accurate in the lower tail. */
  cdf(x: number): number;
  /** P(X > x), accurate in the upper tail. */
  survival(x: number): number;
  /** The inverse of `cdf`. At 0 and 1 it gives the ends of the support. */
  quantile(probability: number): number;
  sample(count: number, options?: SeedOptions): number[];
  mean(): number;
  variance(): number;
  derivative(x: number): number;
  secondDerivative(x: number): number;
  /** The integral of the squared density. */
  squaredIntegral(): number;
  /** The local maxima above 1e-6 of the highest, by rising location. A bound may be one. */
  modes(): Mode<number>[];
  highestDensityRegion(probability: number): HighestDensityRegion;
}

/** A density estimate of several columns. A column is given by its name, or by its position from 0. */
export interface JointDistribution {
  readonly dimension: number;
  pdf(point: ArrayLike<number>): number;
  /** Finite also where `pdf` underflows to 0. */
  logPdf(point: ArrayLike<number>): number;
  /** The probability that no coordinate passes the point's. With many correlated columns it is good to about 1e-4. */
  cdf(point: ArrayLike<number>): number;
  sample(count: number, options?: SeedOptions): number[][];
  mean(): number[];
  covariance(): number[][];
  /** The integral of the squared density. */
  squaredIntegral(): number;
  /** The local maxima above 1e-6 of the highest that mean shift reaches, by rising location. */
  modes(): Mode<number[]>[];
  marginal(column: string | number | readonly [string | number]): Distribution;
  marginal(columns: readonly (string | number)[]): JointDistribution;
  /**
   * The distribution of the columns that are `null`, given the values of the others. In TypeScript, write
   * `conditional<JointDistribution>(given)` where several are free.
   */
  conditional<D extends Distribution | JointDistribution = Distribution>(given: readonly (number | null)[]): D;
  /**
   * The densities whose contours enclose these probabilities, from 4,000 fixed draws (Hyndman 1996). What a contour
   * encloses is right to about 0.01.
   */
  contourLevels(probabilities: readonly number[]): number[];
}

import {
  cholesky,
  choleskyLogDeterminant,
  diagonalMatrix,
  multiply,
  type RandomStream,
  sandwich,
  solveLower,
} from "@x/core";
import { NormalCloud, type Tally } from "../kernel/normal-cloud.js";
import { GaussianSums } from "../lattice/gaussian-sums.js";
import type { Terrain } from "./climb.js";
import { lazy } from "./law.js";

/** Above this size, a group is worth a tree or a lattice. */
export const LARGE_GROUP = 2000;

/** A sum and its derivatives in sphered coordinates. */
type Slopes = Pick<Tally, "shift" | "total" | "pull" | "stiffness" | "visits"> & { readonly curvature: Float64Array };

/** Normal components in several dimensions that share a covariance matrix, each up to its own scale. */
export class NormalGroup {
  readonly dimension: number;
  readonly factor: Float64Array;
  /** The log of the peak of a component of weight and scale 1. */
  readonly logPeak: number;
  /** The centres in coordinates where the covariance is the identity. */
  readonly sphered: Float64Array;
  private readonly origin: Float64Array;
  private readonly cloud: () => NormalCloud;
  /** For a large and plain group in a plane: sums whose cost ignores its size, but which read a far tail as 0. */
  private readonly lattice?: () => GaussianSums;
  /** L′⁻¹, which carries derivatives back from those coordinates. */
  private readonly back: Float64Array;

  /** `centres` is flat, row by row; `covariance` is positive definite; no weight is 0. */
  constructor(
    readonly weights: Float64Array,
    readonly centres: Float64Array,
    readonly covariance: Float64Array,
    readonly scales?: Float64Array,
  ) {
    const d = centres.length / weights.length;
    this.dimension = d;
    this.factor = cholesky(covariance, 0) as Float64Array;
    this.logPeak = -0.5 * (d * Math.log(2 * Math.PI) + choleskyLogDeterminant(this.factor));
    this.origin = this.centre(weights.length >> 1);
    this.sphered = this.sphere(centres);
    const [list, tree] = [Infinity, undefined].map((leafSize) =>
      lazy(() => new NormalCloud(this.sphered, d, weights, scales, leafSize)),
    );
    let calls = 0;
    // Building the tree costs as much as some dozens of direct sums.
    this.cloud = () => (weights.length > LARGE_GROUP && calls++ < 50 ? list() : tree());
    if (d === 2 && weights.length > LARGE_GROUP && !scales && weights.every((weight) => weight > 0)) {
      this.lattice = lazy(() => new GaussianSums(this.sphered, d, weights));
    }
    this.back = solveLower(this.factor, diagonalMatrix(new Float64Array(d).fill(1)));
  }

  centre(i: number): Float64Array {
    return this.centres.subarray(i * this.dimension, (i + 1) * this.dimension);
  }

  sphere(points: ArrayLike<number>): Float64Array {
    const gaps = new Float64Array(points.length);
    for (let i = 0; i < gaps.length; i++) gaps[i] = points[i] - this.origin[i % this.dimension];
    return solveLower(this.factor, gaps, gaps);
  }

  /** The sum of the components at a point, as `value` times e^`shift`. */
  at(point: ArrayLike<number>, tolerance: number = 1e-14): { shift: number; value: number } {
    const { shift, total } = this.cloud().at(this.sphere(point), tolerance, false);
    return { shift: shift + this.logPeak, value: total };
  }

  terrain(point: Float64Array, tolerance: number): Terrain {
    const d = this.dimension;
    const z = this.sphere(point);
    const { shift, total, pull, curvature, stiffness, visits } = this.onLattice(z) ?? this.inTree(z, tolerance);
    return {
      shift: shift + this.logPeak,
      value: total,
      gradient: multiply(this.back, pull, d),
      hessian: sandwich(this.back, curvature),
      metric: sandwich(this.back, diagonalMatrix(new Float64Array(d).fill(stiffness))),
      work: visits,
    };
  }

  private inTree(z: Float64Array, tolerance: number): Slopes {
    const d = this.dimension;
    const tally = this.cloud().at(z, tolerance, true);
    const { spread, precision } = tally;
    const curvature = spread.map((value, k) => {
      const [row, column] = [Math.floor(k / d), k % d];
      return row === column ? value - precision : spread[Math.max(row, column) * d + Math.min(row, column)];
    });
    return { ...tally, curvature };
  }

  private onLattice(z: Float64Array): Slopes | undefined {
    if (!this.lattice) return undefined;
    const [pull, curvature] = [new Float64Array(2), new Float64Array(4)];
    const total = this.lattice().withDerivatives(z, pull, curvature);
    const isReliable = total > 1e-3 * this.weights[this.weights.length >> 1];
    return isReliable ? { shift: 0, total, pull, curvature, stiffness: total, visits: 200 } : undefined;
  }

  draw(i: number, random: RandomStream): number[] {
    const normals = this.origin.map(() => (this.scales?.[i] ?? 1) * random.normal());
    const centre = this.centre(i);
    return Array.from(multiply(this.factor, normals, this.dimension), (gap, j) => centre[j] + gap);
  }
}

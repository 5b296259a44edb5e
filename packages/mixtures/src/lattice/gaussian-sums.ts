import { gaussSimd } from "../compiled/gauss.js";
import { sumsInBox } from "./box.js";
import { CellIndex } from "./cell-index.js";
import { DECAY_LIMIT, decay } from "./decay.js";
import { Lattice, TILE_SIDE } from "./lattice.js";

const REACH = 9;
/** From this many points in one cube, by dimension, the lattice is cheaper than direct sums. */
const CROWD = [Infinity, 12, 60, 600];
/** Fewer targets do not repay a copy of the points for SIMD. */
const LEAST_TARGETS = 4;
/** Cubes further out than this are pooled and summed directly, since node numbers would lose their last digit. */
const LAST_CUBE = 2 ** 42;

/**
 * S(c) = Σ w_i exp(−|z_i − c|²/2) for points in units of the bandwidth, flat and row by row. The error is about 1e-12
 * of the weight within 9 of c, so a far tail reads as 0. Space is cut into cubes along the first three axes: in up to
 * three dimensions the crowded ones go on a lattice, and all others are summed directly. Memory is linear in the points.
 */
export class GaussianSums {
  /** The points of crowded cubes, and their lattice once a single target has asked for it. */
  private readonly crowd: { readonly points: Float64Array; readonly weights: Float64Array };
  private lattice: Lattice | undefined;
  private readonly cubes: CellIndex;
  /** The points that are summed directly, by cube. */
  private readonly points: Float64Array;
  private readonly weights: Float64Array;
  private readonly starts: Int32Array;
  private readonly cube: Float64Array;
  /** The runs of `points` near the last target, as pairs (from, to). */
  private readonly runs = new Int32Array(2 * 27);

  /** Without `weights`, each is 1. */
  constructor(
    points: Float64Array,
    readonly dimension: number,
    weights?: ArrayLike<number>,
  ) {
    const axes = Math.min(dimension, 3);
    const cube = new Float64Array(axes);
    const cubes = new CellIndex(axes);
    const cubeOf = new Int32Array(points.length / dimension);
    for (let i = 0; i < cubeOf.length; i++) {
      let isSame = i > 0;
      for (let j = 0; j < axes; j++) {
        const place = cubeAt(points[i * dimension + j]);
        if (place !== cube[j]) isSame = false;
        cube[j] = place;
      }
      cubeOf[i] = isSame ? cubeOf[i - 1] : cubes.add(cube);
    }
    const sizes = new Int32Array(cubes.size);
    for (let i = 0; i < cubeOf.length; i++) sizes[cubeOf[i]]++;
    const isCrowded = (g: number): boolean =>
      sizes[g] >= (CROWD[dimension] ?? Infinity) &&
      cubes.cells.subarray(g * axes, (g + 1) * axes).every((place) => Math.abs(place) < LAST_CUBE);

    this.starts = new Int32Array(cubes.size + 1);
    for (let g = 0; g < cubes.size; g++) {
      this.starts[g + 1] = this.starts[g] + (isCrowded(g) ? 0 : sizes[g]);
    }
    this.weights = new Float64Array(this.starts[cubes.size]);
    this.points = new Float64Array(this.weights.length * dimension);
    const crowdSize = cubeOf.length - this.weights.length;
    const crowd = { points: new Float64Array(crowdSize * dimension), weights: new Float64Array(crowdSize) };
    const next = this.starts.slice();
    for (let i = 0, crowded = 0; i < cubeOf.length; i++) {
      const g = cubeOf[i];
      const isDirect = next[g] < this.starts[g + 1];
      const place = isDirect ? next[g]++ : crowded++;
      const kept = isDirect ? this.points : crowd.points;
      for (let j = 0; j < dimension; j++) kept[place * dimension + j] = points[i * dimension + j];
      (isDirect ? this.weights : crowd.weights)[place] = weights ? weights[i] : 1;
    }
    this.crowd = crowd;
    this.cubes = cubes;
    this.cube = cube;
  }

  /** S at the target that starts at `offset`. */
  at(targets: Float64Array, offset: number = 0): number {
    return (this.latticeNear(targets, offset)?.read(targets, offset) ?? 0) + this.directAt(targets, offset);
  }

  private directAt(targets: Float64Array, offset: number): number {
    const { points, weights, dimension, runs } = this;
    let total = 0;
    for (let run = this.findRuns(targets, offset) - 2; run >= 0; run -= 2) {
      for (let i = runs[run], end = runs[run + 1]; i < end; i++) {
        let square = 0;
        for (let j = 0; j < dimension; j++) {
          const gap = points[i * dimension + j] - targets[offset + j];
          square += gap * gap;
        }
        total += weights[i] * decay(0.5 * square);
      }
    }
    return total;
  }

  /** S at each of a flat list of targets. */
  atEach(targets: Float64Array): Float64Array {
    const { crowd, dimension } = this;
    let sums = crowd.weights.length > 0 ? sumsInBox(crowd.points, dimension, crowd.weights, targets) : null;
    if (!sums) {
      sums = new Float64Array(targets.length / dimension);
      for (let i = 0, at = 0; i < sums.length; i++, at += dimension)
        sums[i] = this.latticeNear(targets, at)?.read(targets, at) ?? 0;
    }
    if (this.weights.length > 0) this.addDirect(targets, sums);
    return sums;
  }

  private addDirect(targets: Float64Array, sums: Float64Array): void {
    const { points, weights, dimension, runs } = this;
    const stride = weights.length + 1;
    const target = stride * (dimension + 1);
    const simd = sums.length < LEAST_TARGETS ? null : gaussSimd(target + points.length);
    if (!simd) {
      for (let i = 0; i < sums.length; i++) sums[i] += this.directAt(targets, i * dimension);
      return;
    }
    const { heap, functions } = simd;
    heap.set(weights);
    heap.set(points, target);
    functions.toColumns(stride, stride, target, weights.length, dimension);
    for (let i = 0; i < sums.length; i++) {
      for (let j = 0; j < dimension; j++) heap[target + j] = targets[i * dimension + j];
      for (let run = this.findRuns(targets, i * dimension) - 2; run >= 0; run -= 2) {
        const from = runs[run];
        const count = runs[run + 1] - from;
        if (count > 0)
          sums[i] += functions.sumCurves(from, stride + from, stride, count, target, dimension, DECAY_LIMIT);
      }
    }
  }

  /** S at one target. Its gradient and its Hessian, by rows, are written to the arrays given. */
  withDerivatives(target: Float64Array, gradient: Float64Array, hessian: Float64Array): number {
    const { points, weights, dimension, runs } = this;
    gradient.fill(0);
    hessian.fill(0);
    let total = 0;
    for (let run = this.findRuns(target, 0) - 2; run >= 0; run -= 2) {
      for (let i = runs[run], end = runs[run + 1]; i < end; i++) {
        const row = i * dimension;
        let square = 0;
        for (let j = 0; j < dimension; j++) square += (points[row + j] - target[j]) ** 2;
        const term = weights[i] * decay(0.5 * square);
        if (term === 0) continue;
        total += term;
        for (let j = 0; j < dimension; j++) {
          const pull = term * (points[row + j] - target[j]);
          gradient[j] += pull;
          for (let l = 0; l <= j; l++) hessian[j * dimension + l] += pull * (points[row + l] - target[l]);
        }
      }
    }
    for (let j = 0; j < dimension; j++) {
      hessian[j * dimension + j] -= total;
      for (let l = 0; l < j; l++) hessian[l * dimension + j] = hessian[j * dimension + l];
    }
    return total + (this.latticeNear(target, 0)?.readWithDerivatives(target, gradient, hessian) ?? 0);
  }

  private latticeNear(targets: Float64Array, offset: number): Lattice | undefined {
    const { points, weights } = this.crowd;
    if (weights.length === 0) return undefined;
    for (let j = 0; j < this.dimension; j++) {
      if (!(Math.abs(targets[offset + j]) < 2 * LAST_CUBE * TILE_SIDE)) return undefined;
    }
    if (!this.lattice) {
      this.lattice = new Lattice(this.dimension);
      for (let i = 0; i < weights.length; i++) this.lattice.add(points, i * this.dimension, weights[i]);
    }
    return this.lattice;
  }

  /** Fills `runs` with the cubes within reach of a target, and returns how many entries it used. */
  private findRuns(targets: Float64Array, offset: number): number {
    const { cube, runs, starts } = this;
    if (this.weights.length <= 16) {
      runs[0] = 0;
      runs[1] = this.weights.length;
      return 2;
    }
    for (let j = 0; j < cube.length; j++) cube[j] = cubeAt(targets[offset + j] - REACH);
    for (let used = 0; ; ) {
      const g = this.cubes.find(cube);
      if (g >= 0) {
        runs[used++] = starts[g];
        runs[used++] = starts[g + 1];
      }
      let j = 0;
      for (; j < cube.length && !(++cube[j] <= cubeAt(targets[offset + j] + REACH)); j++) {
        cube[j] = cubeAt(targets[offset + j] - REACH);
      }
      if (j === cube.length) return used;
    }
  }
}

function cubeAt(z: number): number {
  return Math.max(-LAST_CUBE, Math.min(LAST_CUBE, Math.floor(z / TILE_SIDE)));
}

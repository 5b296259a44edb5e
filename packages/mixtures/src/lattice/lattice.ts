import { CellIndex } from "./cell-index.js";

// Close to 0.4, but a binary fraction, so that a point's offset from a node is exact far from the origin too.
export const STEP = 13 / 32;
const REACH = 13;
const WINDOW = 2 * REACH + 1;
const TILE = 32;
/** The side of a tile, in standard deviations. */
export const TILE_SIDE = TILE * STEP;

const RINGS = /* @__PURE__ */ Float64Array.from({ length: REACH + 1 }, (_, k) => Math.exp(-((k * STEP) ** 2)));
// Nodes of the window whose weight is under e^(−30.5) are skipped: about half of them in three dimensions.
const RADIUS_SQUARED = 30.5 / STEP ** 2;

/** The constant of the trapezoidal rule. */
export function latticeFactor(dimension: number): number {
  return (STEP * Math.sqrt(2 / Math.PI)) ** dimension;
}

/** The 27 nodes nearest to a point along one axis, and their weights exp(−(node − z)²). */
class Axis {
  readonly weights = new Float64Array(WINDOW);
  /** The tile of the first node, and that node's place in it. */
  tile = 0;
  first = 0;
  /** The middle node less the point. */
  offset = 0;

  constructor(readonly length: number) {
    this.weights[0] = 1;
  }

  moveTo(z: number): void {
    const { weights } = this;
    const middle = Math.floor(z / STEP + 0.5);
    const offset = middle * STEP - z;
    this.offset = offset;
    this.tile = Math.floor((middle - REACH) / TILE);
    this.first = (middle - REACH - this.tile * TILE) | 0;
    const rise = Math.exp(-2 * STEP * offset);
    const fall = 1 / rise;
    let above = Math.exp(-offset * offset);
    let below = above;
    weights[REACH] = above;
    for (let k = 1; k <= REACH; k++) {
      above *= rise;
      below *= fall;
      weights[REACH + k] = above * RINGS[k];
      weights[REACH - k] = below * RINGS[k];
    }
  }
}

/**
 * Σ w exp(−|z − c|²/2) over points z in up to three dimensions, at a cost for each c that ignores their number. A
 * normal curve is two narrower ones convolved, and the trapezoidal rule gives that integral to 1e-12 of the nearby
 * weight. Nodes are kept in hashed tiles, so that empty space costs nothing.
 */
export class Lattice {
  private readonly index: CellIndex;
  private readonly tiles: Float64Array[] = [];
  /** Always three, the last contiguous in memory; those in front that the data lack have one node. */
  private readonly axes: readonly Axis[];
  /** The 2 × 2 × 2 tiles that the window may touch, each looked up when it is first needed. */
  private readonly near: (Float64Array | undefined)[] = new Array(8).fill(undefined);
  private readonly empty: Float64Array;
  private readonly cell = new Float64Array(3);
  /** For each line of the window along the last axis, how many nodes count on either side of the middle. */
  private readonly halves = new Int32Array(WINDOW * WINDOW);
  private readonly factor: number;

  constructor(readonly dimension: number) {
    this.index = new CellIndex(3);
    this.axes = [3, 2, 1].map((needed) => new Axis(dimension >= needed ? WINDOW : 1));
    this.empty = new Float64Array(TILE ** dimension);
    this.factor = latticeFactor(dimension);
    const gap = (axis: number, k: number): number =>
      this.axes[axis].length === 1 ? 0 : Math.max(0, Math.abs(k - REACH) - 0.5);
    for (let line = 0; line < this.halves.length; line++) {
      const left = RADIUS_SQUARED - gap(0, Math.floor(line / WINDOW)) ** 2 - gap(1, line % WINDOW) ** 2;
      this.halves[line] = left < 0 ? -1 : Math.min(REACH, Math.floor(Math.sqrt(left)));
    }
  }

  /** Adds the point that starts at `offset`. Its coordinates must be under 1e14 in size. */
  add(points: Float64Array, offset: number, weight: number): void {
    this.moveTo(points, offset);
    const { axes, halves } = this;
    const x = axes[0];
    const y = axes[1];
    const { weights, first } = axes[2];
    for (let a = 0; a < x.length; a++) {
      for (let b = 0; b < y.length; b++) {
        const half = halves[a * WINDOW + b];
        if (half < 0) continue;
        const scale = weight * x.weights[a] * y.weights[b];
        const corner = cornerOf(x.first + a, y.first + b);
        let start = lineOf(x.first + a, y.first + b) + first;
        let k = REACH - half;
        const end = REACH + half + 1;
        const split = Math.min(end, TILE - first);
        let tile = this.writable(corner);
        for (; k < split; k++) tile[start + k] += scale * weights[k];
        if (k === end) continue;
        tile = this.writable(corner + 1);
        start -= TILE;
        for (; k < end; k++) tile[start + k] += scale * weights[k];
      }
    }
  }

  /** The sum at the point that starts at `offset`. */
  read(points: Float64Array, offset: number): number {
    this.moveTo(points, offset);
    const { axes } = this;
    const x = axes[0];
    const y = axes[1];
    const { weights } = axes[2];
    let total = 0;
    for (let a = 0; a < x.length; a++) {
      for (let b = 0; b < y.length; b++) total += x.weights[a] * y.weights[b] * this.readLine(a, b, weights);
    }
    return this.factor * total;
  }

  /** The sum at a point. Its gradient and its Hessian, by rows, are added to the arrays given. */
  readWithDerivatives(point: Float64Array, gradient: Float64Array, hessian: Float64Array): number {
    this.moveTo(point, 0);
    const { axes, dimension, factor } = this;
    // A node's weight e^(−t²), with t = node − c, has the derivatives 2t and 4t² − 2 times itself.
    const pull = (axis: Axis, k: number): number => 2 * (axis.offset + (k - REACH) * STEP);
    const [x, y, z] = axes;
    const once = z.weights.map((weight, k) => weight * pull(z, k));
    const twice = once.map((weight, k) => weight * pull(z, k));
    let [s, sx, sy, sz, sxx, sxy, sxz, syy, syz, szz] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    for (let a = 0; a < x.length; a++) {
      for (let b = 0; b < y.length; b++) {
        const scale = factor * x.weights[a] * y.weights[b];
        const u = pull(x, a);
        const v = pull(y, b);
        const plain = scale * this.readLine(a, b, z.weights);
        const sloped = scale * this.readLine(a, b, once);
        s += plain;
        sx += u * plain;
        sy += v * plain;
        sz += sloped;
        sxx += u * u * plain;
        sxy += u * v * plain;
        syy += v * v * plain;
        sxz += u * sloped;
        syz += v * sloped;
        szz += scale * this.readLine(a, b, twice);
      }
    }
    const slopes = [sx, sy, sz];
    const curvatures = [sxx - 2 * s, sxy, sxz, sxy, syy - 2 * s, syz, sxz, syz, szz - 2 * s];
    const skipped = 3 - dimension;
    for (let j = 0; j < dimension; j++) {
      gradient[j] += slopes[skipped + j];
      for (let l = 0; l < dimension; l++) hessian[j * dimension + l] += curvatures[3 * (skipped + j) + skipped + l];
    }
    return s;
  }

  private readLine(a: number, b: number, weights: Float64Array): number {
    const { axes } = this;
    const half = this.halves[a * WINDOW + b];
    if (half < 0) return 0;
    const { first } = axes[2];
    const corner = cornerOf(axes[0].first + a, axes[1].first + b);
    let start = lineOf(axes[0].first + a, axes[1].first + b) + first;
    let k = REACH - half;
    const end = REACH + half + 1;
    const split = Math.min(end, TILE - first);
    let total = 0;
    let tile = this.near[corner] ?? this.lookUp(corner, false);
    for (; k < split; k++) total += tile[start + k] * weights[k];
    tile = this.near[corner + 1] ?? this.lookUp(corner + 1, false);
    start -= TILE;
    for (; k < end; k++) total += tile[start + k] * weights[k];
    return total;
  }

  private moveTo(points: Float64Array, offset: number): void {
    for (let j = 0; j < this.dimension; j++) {
      const axis = this.axes[3 - this.dimension + j];
      const { tile } = axis;
      axis.moveTo(points[offset + j]);
      if (axis.tile !== tile) for (let corner = 0; corner < 8; corner++) this.near[corner] = undefined;
    }
  }

  private writable(corner: number): Float64Array {
    const tile = this.near[corner];
    return tile === undefined || tile === this.empty ? this.lookUp(corner, true) : tile;
  }

  private lookUp(corner: number, create: boolean): Float64Array {
    const { cell, index, tiles } = this;
    for (let j = 0; j < 3; j++) cell[j] = this.axes[j].tile + ((corner >> (2 - j)) & 1);
    const number = create ? index.add(cell) : index.find(cell);
    if (number === tiles.length) tiles.push(new Float64Array(this.empty.length));
    const tile = number < 0 ? this.empty : tiles[number];
    this.near[corner] = tile;
    return tile;
  }
}

/** Which of the near tiles holds the start of a line, from its places (0 to 63) on the first two axes. */
function cornerOf(x: number, y: number): number {
  return ((x >> 5) << 2) | ((y >> 5) << 1);
}

/** Where that line starts in its tile. */
function lineOf(x: number, y: number): number {
  return ((x & 31) << 10) | ((y & 31) << 5);
}

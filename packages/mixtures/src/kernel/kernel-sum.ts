import { firstAtLeast, logSumExp } from "@x/core";
import { DECAY_LIMIT, decay } from "../lattice/decay.js";
import { GAUSSIAN, type Kernel } from "./kernels.js";
import { type Layer, latticeServes, nearestIn, onLattice, toLayers } from "./layers.js";

/** Gaussian terms left out add up to less than e^−32 of the nearest one. */
const LOG_PRECISION = 32;
/** A Gaussian kernel has under 1e-15 of its mass beyond this many widths. */
export const GAUSSIAN_SPAN = 8;
const KNOTS_PER_WIDTH = { smooth: 3, compact: 24 };
/** A compact kernel's corners are knots where its term has at least this share of the weight near it. */
const LEAST_JOINT_SHARE = 1 / 500;

/**
 * Σ w_i K((x − c_i)/h_i)/h_i, with its derivatives and tails, to about 13 digits everywhere. It visits only the terms
 * that matter beside the nearest one. Weights may be negative, and centres in any order.
 */
export class KernelSum {
  readonly kernel: Kernel;
  private readonly layers: Layer[];
  private lattices?: (Layer | undefined)[];

  constructor(centres: Float64Array, weights: Float64Array, widths: number | Float64Array, kernel: Kernel = GAUSSIAN) {
    this.kernel = kernel;
    this.layers = toLayers(centres, weights, widths);
  }

  /** The sum, or its first or second derivative. */
  value(x: number, order: 0 | 1 | 2 = 0): number {
    const shape = this.kernel.derivatives[order];
    const isGaussian = this.kernel === GAUSSIAN;
    let total = 0;
    let size = 0;
    for (let k = 0; k < this.layers.length; k++) {
      const layer = this.quickest(k, x);
      const { centres, weights, widths } = layer;
      const { 0: from, 1: to } = this.window(layer, x);
      for (let i = from; i < to; i++) {
        const scale = 1 / widths[i];
        const u = (x - centres[i]) * scale;
        const height = isGaussian ? gaussianDerivative(u, order) : shape(u);
        const term = weights[i] * scale * height * (order === 0 ? 1 : order === 1 ? scale : scale * scale);
        total += term;
        size += Math.abs(term);
      }
    }
    // Slopes that cancel must give 0, or rounding would put modes all over a flat stretch.
    return Math.abs(total) > 1e-13 * size ? total : 0;
  }

  /** The log of the sum, also where the sum underflows; −∞ where it is not positive. */
  logValue(x: number): number {
    const plain = this.value(x);
    if (plain > 1e-250 || this.kernel !== GAUSSIAN) return Math.log(Math.max(plain, 0));
    const [positive, negative]: number[][] = [[], []];
    for (const layer of this.layers) {
      const { centres, weights, widths } = layer;
      const [from, to] = this.window(layer, x);
      for (let i = from; i < to; i++) {
        const term = Math.log(Math.abs(weights[i]) / widths[i]) - 0.5 * ((x - centres[i]) / widths[i]) ** 2;
        (weights[i] > 0 ? positive : negative).push(term);
      }
    }
    const [gain, loss] = [logSumExp(positive), logSumExp(negative)];
    return gain > loss ? gain + Math.log1p(-Math.exp(loss - gain)) - 0.5 * Math.log(2 * Math.PI) : -Infinity;
  }

  /** The mass below x (`side` −1) or above it (`side` 1). */
  tail(x: number, side: -1 | 1): number {
    let total = 0;
    for (let k = 0; k < this.layers.length; k++) {
      const layer = this.quickest(k, x);
      const { centres, weights, widths } = layer;
      const [from, to] = this.window(layer, x);
      total += side < 0 ? layer.before[from] : layer.after[to];
      for (let i = from; i < to; i++) total += weights[i] * this.kernel.upper((side * (x - centres[i])) / widths[i]);
    }
    return total;
  }

  /** Σ w_i shape(u_i, h_i)/h_i, for a shape that is negligible wherever the kernel is. */
  shaped(x: number, shape: (u: number, width: number) => number): number {
    let total = 0;
    for (const layer of this.layers) {
      const { centres, weights, widths } = layer;
      const [from, to] = this.window(layer, x);
      for (let i = from; i < to; i++)
        total += (weights[i] * shape((x - centres[i]) / widths[i], widths[i])) / widths[i];
    }
    return total;
  }

  /** Rising points, `density` to a width, over all stretches within `gaussianSpan` widths of a centre. */
  knots(
    gaussianSpan: number = GAUSSIAN_SPAN,
    density: number = KNOTS_PER_WIDTH[this.kernel === GAUSSIAN ? "smooth" : "compact"],
  ): Float64Array {
    const span = this.kernel === GAUSSIAN ? gaussianSpan : this.kernel.reach;
    const knots = this.kernel === GAUSSIAN ? [] : this.joints();
    for (const { centres, narrowest, widest } of this.layers) {
      const margin = span * widest;
      for (let first = 0, last = 0; first < centres.length; first = ++last) {
        while (last + 1 < centres.length && centres[last + 1] - centres[last] <= 2 * margin) last++;
        const length = centres[last] - centres[first] + 2 * margin;
        const steps = Math.ceil((density * length) / narrowest - 1e-6);
        for (let k = 0; k <= steps; k++) knots.push(centres[first] + ((k / steps) * length - margin));
      }
    }
    return risingDistinct(knots);
  }

  /** A point on each side of the places where a compact kernel's formula changes. */
  private joints(): number[] {
    const { reach, corners } = this.kernel;
    const offsets = corners.length > 0 ? corners : [-reach, reach];
    const joints: number[] = [];
    for (const layer of this.layers) {
      const { centres, weights, widths, before } = layer;
      for (let i = 0; i < centres.length; i++) {
        for (const u of offsets) {
          const place = centres[i] + u * widths[i];
          const [from, to] = this.window(layer, place);
          if (weights[i] < LEAST_JOINT_SHARE * (before[to] - before[from])) continue;
          const gap = Math.max(1e-9 * widths[i], 4 * Number.EPSILON * Math.abs(place));
          joints.push(place - gap, place + gap);
        }
      }
    }
    return joints;
  }

  /** Layer k, or the fewer terms that have the same sum near x. */
  private quickest(k: number, x: number): Layer {
    this.lattices ??= this.layers.map((layer) => (this.kernel === GAUSSIAN ? onLattice(layer) : undefined));
    const lattice = this.lattices[k];
    return lattice !== undefined && latticeServes(lattice, x) ? lattice : this.layers[k];
  }

  private window(layer: Layer, x: number): [number, number] {
    const { centres, weights, widths, widest, mass } = layer;
    let reach = this.kernel.reach;
    if (centres.length <= 4) return [0, centres.length];
    if (reach === Infinity) {
      const i = nearestIn(layer, x);
      const u = (x - centres[i]) / widths[i];
      reach = Math.sqrt(u * u + 2 * (LOG_PRECISION + Math.log(mass / Math.abs(weights[i]))));
    }
    const radius = reach * widest * (1 + 1e-12) + 2 * Number.EPSILON * Math.abs(x);
    return [firstAtLeast(centres, x - radius), firstAtLeast(centres, x + radius)];
  }
}

/** The Gaussian kernel's own function, written out so that the loop over terms can inline it. */
function gaussianDerivative(u: number, order: number): number {
  const half = 0.5 * u * u;
  const height = 0.3989422804014327 * (half < DECAY_LIMIT ? decay(half) : Math.exp(-half));
  return order === 0 || height === 0 ? height : height * (order === 1 ? -u : u * u - 1);
}

export function risingDistinct(values: ArrayLike<number>): Float64Array {
  return new Float64Array(values).sort().filter((value, i, sorted) => i === 0 || value > sorted[i - 1]);
}

import { minimizeLimitedMemory } from "@x/core";
import { firstOverlaps, NORMAL_OVERLAP } from "../least-squares/overlap.js";
import { Points } from "../least-squares/points.js";
import { factorCost, Skyline } from "../least-squares/skyline.js";
import { type Fit, slopeAt, weigh } from "./fit.js";
import type { SmoothedPilot } from "./smoothed.js";

/** About 1,000 unknowns that all interact. */
const MOST_NEWTON_COST = 1.7e8;
const MOST_STEPS = 6;
const LEAST_GAIN = 1e-13;

/** Lowers Q by moving the centres. It remembers its damping from one call to the next. */
export class Slider {
  private damping = 1e-2;

  constructor(private readonly pilot: SmoothedPilot) {}

  slide(start: Fit): Fit {
    let fit = start;
    for (let step = 0; step < MOST_STEPS; step++) {
      const outline = outlineOf(fit.centres);
      if (factorCost(outline) > MOST_NEWTON_COST) return this.slideByGradients(fit);
      const next = this.newtonStep(fit, outline);
      if (!next) break;
      const gain = fit.objective - next.objective;
      fit = next;
      if (gain < LEAST_GAIN * Math.abs(fit.objective)) break;
    }
    return fit;
  }

  /** A damped Newton step in weights and centres together, of which the centres' part is kept. `null` if none helps. */
  private newtonStep(fit: Fit, outline: Int32Array): Fit | null {
    const { centres, weights, objective } = fit;
    const { gradient, hessian } = jointDerivatives(this.pilot, fit, outline);
    const block = centres.dimension + 1;
    const factor = new Skyline(outline);
    const height = 2 * fit.level - objective;
    for (let damping = this.damping; damping < 1e4; damping *= 5) {
      factor.values.set(hessian.values);
      for (let i = 0; i < outline.length; i++) {
        factor.values[factor.rows[i] + i] += i % block === 0 ? 1e-12 : damping * height * weights[(i / block) | 0];
      }
      if (!factor.factorise()) continue;
      const step = stepOnSimplex(factor, gradient, block);
      const promised = step.reduce((total, move, i) => total - move * gradient[i], 0);
      const moves = step.filter((_, i) => i % block > 0);
      if (moves.some((move) => !(Math.abs(move) <= 1))) continue;
      if (promised < 1e-2 * LEAST_GAIN * Math.abs(objective)) return null;
      const moved = centres.values.map((z, i) => z + moves[i]);
      const next = weigh(this.pilot, new Points(moved, centres.dimension));
      if (!(next.objective < objective)) continue;
      this.damping = Math.max(1e-10, damping / 5);
      return next;
    }
    return null;
  }

  /** L-BFGS on Q with the weights solved out, whose gradient is then 2w∇D. Light centres take longer strides. */
  private slideByGradients(start: Fit): Fit {
    const { values, dimension, count } = start.centres;
    const strides = values.map((_, i) => 1 / Math.sqrt(0.01 + count * start.weights[(i / dimension) | 0]));
    const [slope, curvature] = [new Float64Array(dimension), new Float64Array(dimension ** 2)];
    const scale = count / Math.abs(start.objective);
    let best = start;
    const objective = (moves: Float64Array, gradient: Float64Array): number => {
      const moved = values.map((z, i) => z + strides[i] * moves[i]);
      const fit = weigh(this.pilot, new Points(moved, dimension));
      if (fit.objective < best.objective) best = fit;
      gradient.fill(0);
      fit.sources.forEach((source, k) => {
        slopeAt(this.pilot, fit, fit.centres.row(k), slope, curvature);
        const factor = 2 * scale * fit.weights[k] * strides[source * dimension];
        for (let j = 0; j < dimension; j++) gradient[source * dimension + j] = factor * slope[j];
      });
      return scale * fit.objective;
    };
    minimizeLimitedMemory(objective, new Float64Array(values.length), {
      tolerance: 1e-6,
      maxIterations: 60,
      maxStep: 0.3,
    });
    return best;
  }
}

/** The outline of the joint Hessian, whose unknowns are each centre's weight and then its coordinates. */
function outlineOf(centres: Points): Int32Array {
  const first = firstOverlaps(NORMAL_OVERLAP, centres);
  const block = centres.dimension + 1;
  return new Int32Array(first.length * block).map((_, i) => first[(i / block) | 0] * block);
}

/** Half the gradient and half the Hessian of Q, where the weights are already the best for their centres. */
function jointDerivatives(
  pilot: SmoothedPilot,
  fit: Fit,
  outline: Int32Array,
): { gradient: Float64Array; hessian: Skyline } {
  const { centres, weights } = fit;
  const { dimension } = centres;
  const block = dimension + 1;
  const gradient = new Float64Array(outline.length);
  const hessian = new Skyline(outline);
  const { rows, values } = hessian;
  const [slope, half] = [new Float64Array(dimension), new Float64Array(dimension)];
  const curvature = new Float64Array(dimension ** 2);
  for (let k = 0; k < centres.count; k++) {
    const own = k * block;
    slopeAt(pilot, fit, centres.row(k), slope, curvature);
    values[rows[own] + own] = 1;
    for (let j = 0; j < dimension; j++) {
      const row = rows[own + 1 + j] + own;
      gradient[own + 1 + j] = weights[k] * slope[j];
      values[row] = slope[j];
      for (let i = 0; i <= j; i++) values[row + 1 + i] = weights[k] * curvature[j * dimension + i];
      values[row + 1 + j] += weights[k] ** 2 / 2;
    }
    for (let l = outline[own] / block; l < k; l++) {
      const other = l * block;
      const overlap = NORMAL_OVERLAP.at(centres.squaredDistance(k, centres, l));
      if (overlap === 0) continue;
      const both = weights[k] * weights[l] * overlap;
      for (let j = 0; j < dimension; j++) {
        half[j] = (centres.values[k * dimension + j] - centres.values[l * dimension + j]) / 2;
      }
      values[rows[own] + other] = overlap;
      for (let j = 0; j < dimension; j++) {
        const row = rows[own + 1 + j] + other;
        values[rows[own] + other + 1 + j] = weights[l] * overlap * half[j];
        values[row] = -weights[k] * overlap * half[j];
        for (let i = 0; i < dimension; i++) values[row + 1 + i] = both * ((i === j ? 0.5 : 0) - half[i] * half[j]);
      }
    }
  }
  return { gradient, hessian };
}

/** −H⁻¹(g + t e), with e marking the weights, and the t that leaves their sum as it is. */
function stepOnSimplex(factor: Skyline, gradient: Float64Array, block: number): Float64Array {
  const free = factor.solve(gradient.slice());
  const even = factor.solve(gradient.map((_, i) => (i % block === 0 ? 1 : 0)));
  const overWeights = (vector: Float64Array): number =>
    vector.reduce((total, entry, i) => (i % block === 0 ? total + entry : total), 0);
  const share = overWeights(free) / overWeights(even);
  return free.map((entry, i) => share * even[i] - entry);
}

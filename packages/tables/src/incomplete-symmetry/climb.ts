// Projected Newton steps (Bertsekas 1982) with Marquardt's damping. Many maxima have a chance or a cell at exactly 0,
// which EM only creeps towards and which an unbounded Newton's method cannot hold.
import { Curvature, LEAST_CURVATURE } from "./curvature.js";
import type { PanelModel } from "./model.js";

export interface Climb {
  readonly point: Float64Array;
  /** G² / 2n. */
  readonly discrepancy: number;
  readonly converged: boolean;
  readonly iterations: number;
}

const MOST_STEPS = 1000;
/** On the fall that a step promises. It fixes a parameter to 1e-6 even where the curvature is only 1e-8. */
const TOLERANCE = 1e-20;
const LEAST_DAMPING = 1e-11;
const MOST_DAMPING = 1e12;

export class NewtonClimber {
  private readonly curvature: Curvature;
  private readonly trial: Float64Array;
  private readonly move: Float64Array;
  private readonly isFree: Uint8Array;

  constructor(readonly model: PanelModel) {
    this.curvature = new Curvature(model);
    this.trial = new Float64Array(model.size);
    this.move = new Float64Array(model.size);
    this.isFree = new Uint8Array(model.size);
  }

  /** Moves `point` to a local maximum of the likelihood. `spent` steps led to it. */
  climb(shares: Float64Array, point: Float64Array, spent: number): Climb {
    const { model, trial } = this;
    let value = model.discrepancy(shares, point);
    let [damping, steps, converged] = [1e-3, 0, false];
    while (!converged && steps < MOST_STEPS && damping < MOST_DAMPING) {
      this.curvature.measure(shares, point);
      steps++;
      for (; damping < MOST_DAMPING; damping *= 5) {
        const fall = this.propose(point, damping);
        if (fall === null) continue;
        converged = fall * (1 + damping) < TOLERANCE;
        const next = model.discrepancy(shares, trial);
        // Each term is rounded in proportion to its residual, which is about the root of the total.
        if (next <= value + 2e-15 * (value + Math.sqrt(Math.abs(value)))) {
          point.set(trial);
          value = next;
          damping = Math.max(LEAST_DAMPING, damping / 10);
          break;
        }
        if (converged) break;
      }
    }
    // This makes θ total 1, and sets to 0 a chance that applies to nobody.
    model.step(shares, point);
    return { point, discrepancy: Math.max(0, model.discrepancy(shares, point)), converged, iterations: spent + steps };
  }

  /** Writes the next point into `trial`, and returns the fall that it promises; `null` if more damping is needed. */
  private propose(point: Float64Array, damping: number): number | null {
    const { curvature, trial, move, isFree } = this;
    const { gradient, diagonal } = curvature;
    const { size, firstU } = this.model;
    let fall = 0;
    for (let at = 0; at < size; at++) {
      const alone = point[at] - gradient[at] / (diagonal[at] + damping * (diagonal[at] + LEAST_CURVATURE));
      isFree[at] = alone > 0 && (at < firstU || alone < 1) ? 1 : 0;
      if (isFree[at]) continue;
      trial[at] = alone > 0 ? 1 : 0;
      fall += gradient[at] * (point[at] - trial[at]);
    }
    if (!curvature.factor(isFree, damping, 1e-13)) return null;
    curvature.solve(gradient, move);
    for (let at = 0; at < size; at++) {
      if (!isFree[at]) continue;
      fall += gradient[at] * move[at];
      trial[at] = Math.max(0, Math.min(at < firstU ? Infinity : 1, point[at] - move[at]));
    }
    return fall;
  }
}

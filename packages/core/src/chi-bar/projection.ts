import { runDot } from "../linear/products.js";
import { ProfileFactor, profileOf } from "./profile.js";

/** A violation smaller than this share of the largest standardised coordinate is rounding. */
const SLACK = 1e-12;

const GUESSING_SWEEPS = 4;

/**
 * Projects vectors z on the orthant x ≥ 0 in the metric V⁻¹, for a positive definite V. It solves the dual, x = z + Vy
 * with y ≥ 0 and x′y = 0, by block principal pivoting (Júdice and Pires 1994), and is fast where V is banded.
 *
 * @example
 * const projector = new OrthantProjector(Float64Array.of(1, 0, 0, 4));
 * projector.project([-1, 6]); // => 9
 * projector.multipliers(); // => [1, 0]
 */
export class OrthantProjector {
  private readonly correlation: Float64Array;
  private readonly scales: Float64Array;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly whole: ProfileFactor;
  private readonly part: ProfileFactor;
  /** 1 where x is held at 0. */
  private readonly held: Uint8Array;
  private readonly z: Float64Array;
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly work: Float64Array;

  constructor(covariance: Float64Array) {
    const { correlation, scales, starts, ends } = profileOf(covariance);
    const order = scales.length;
    [this.correlation, this.scales, this.starts, this.ends] = [correlation, scales, starts, ends];
    this.whole = new ProfileFactor(this.correlation, this.starts);
    this.part = new ProfileFactor(this.correlation, this.starts);
    this.held = new Uint8Array(order).fill(1);
    this.whole.choose(this.held);
    [this.z, this.x, this.y, this.work] = [0, 1, 2, 3].map(() => new Float64Array(order));
  }

  /** x′V⁻¹x for the projection x of z. */
  project(z: ArrayLike<number>): number {
    const { work, x, scales } = this;
    for (let i = 0; i < scales.length; i++) this.z[i] = z[i] * scales[i];
    this.solve();
    for (let i = 0; i < x.length; i++) work[i] = Math.max(0, x[i]);
    this.whole.forward(work);
    return runDot(work, 0, work, 0, work.length);
  }

  /** The y of the last projection. */
  multipliers(): Float64Array {
    return this.y.map((value, i) => Math.max(0, value) * this.scales[i]);
  }

  private solve(): void {
    const { z, x, y, held } = this;
    const order = z.length;
    let largest = 0;
    for (let i = 0; i < order; i++) largest = Math.max(largest, Math.abs(z[i]));
    const slack = -SLACK * largest;
    this.guess();
    // Swapping all violators at once can cycle, so after a few rounds without progress a slower, sure method takes over.
    for (let fewest = order + 1, patience = 0; patience >= 0; patience--) {
      this.solveHeld();
      let violators = 0;
      for (let i = 0; i < order; i++) {
        if (x[i] >= slack && y[i] >= slack) continue;
        held[i] ^= 1;
        violators++;
      }
      if (violators === 0) return;
      if (violators < fewest) {
        fewest = violators;
        patience = 6;
      }
    }
    this.descend(slack);
  }

  /** A few sweeps of over-relaxed coordinate descent find most of the held set, for less than one factorisation. */
  private guess(): void {
    const { z, y, held, correlation, starts, ends } = this;
    y.fill(0);
    for (let sweep = 0; sweep < GUESSING_SWEEPS; sweep++) {
      for (let i = 0, row = 0; i < z.length; i++, row += z.length) {
        const x = z[i] + runDot(correlation, row + starts[i], y, starts[i], ends[i] - starts[i] + 1);
        y[i] = Math.max(0, y[i] - 1.5 * x);
      }
    }
    for (let i = 0; i < z.length; i++) held[i] = y[i] > 0 ? 1 : 0;
  }

  /** The x and y for which x is 0 on the held set and y is 0 off it. */
  private solveHeld(): void {
    const { z, x, y, held, work, part, correlation, starts, ends } = this;
    part.choose(held);
    for (let a = 0; a < part.size; a++) work[a] = -z[part.chosen[a]];
    part.forward(work);
    part.backward(work);
    for (let i = 0, a = 0; i < z.length; i++) y[i] = held[i] ? work[a++] : 0;
    for (let i = 0, row = 0; i < z.length; i++, row += z.length) {
      x[i] = held[i] ? 0 : z[i] + runDot(correlation, row + starts[i], y, starts[i], ends[i] - starts[i] + 1);
    }
  }

  /** The active-set method of Lawson and Hanson (1974), which lowers y′Vy/2 + y′z at every step. */
  private descend(slack: number): void {
    const { x, y, held } = this;
    const feasible = new Float64Array(y.length);
    for (let entered = -1, steps = 0; steps < 100 * y.length; steps++) {
      this.solveHeld();
      let share = 1;
      for (let i = 0; i < y.length; i++) if (y[i] < 0) share = Math.min(share, feasible[i] / (feasible[i] - y[i]));
      if (share < 1) {
        // In exact arithmetic the coordinate that has just entered is positive, so its violation was rounding.
        if (entered >= 0 && y[entered] < 0) {
          held[entered] = 0;
          this.solveHeld();
          return;
        }
        for (let i = 0; i < y.length; i++) {
          if (y[i] < 0 && feasible[i] / (feasible[i] - y[i]) <= share) held[i] = 0;
          feasible[i] = held[i] ? Math.max(0, feasible[i] + share * (y[i] - feasible[i])) : 0;
        }
        entered = -1;
        continue;
      }
      feasible.set(y);
      entered = x.reduce((worst, value, i) => (value < x[worst] ? i : worst), 0);
      if (x[entered] >= slack) return;
      held[entered] = 1;
    }
    throw new RangeError("a projection did not converge");
  }
}

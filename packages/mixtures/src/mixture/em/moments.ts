import { recentre } from "./expectation.js";
import { isDiagonal } from "./models.js";
import { zeros } from "./pool.js";
import { emptyStatistics, type Parameters, type Problem, type Statistics } from "./state.js";

/**
 * Coordinates in which EM's expected log likelihood is a dot product, `natural(θ)` · `pack(statistics)`: for each
 * component its size and its first and second moments about a fixed centre, then the size of the noise. Any point near
 * the data's gives parameters that obey the model, so one accelerator and one information formula serve all 14.
 */
export class Moments {
  /** The pairs of coordinates whose second moments the model uses. */
  readonly pairs: readonly (readonly [number, number])[];
  /** The entries of one component. */
  readonly stride: number;
  readonly length: number;
  private readonly d: number;
  private readonly isDiagonal: boolean;

  constructor(
    private readonly problem: Problem,
    private readonly centres: Float64Array,
  ) {
    const d = problem.points.dimension;
    const pairs: [number, number][] = [];
    for (let a = 0; a < d; a++) for (let b = isDiagonal(problem.model) ? a : 0; b <= a; b++) pairs.push([a, b]);
    this.d = d;
    this.isDiagonal = isDiagonal(problem.model);
    this.pairs = pairs;
    this.stride = 1 + d + pairs.length;
    this.length = this.stride * problem.componentCount + (problem.logSides ? 1 : 0);
  }

  pack({ sizes, means, scatters }: Statistics): Float64Array {
    const { d, centres, isDiagonal } = this;
    const packed = zeros(this.length);
    for (let k = 0; k < sizes.length; k++) {
      const size = sizes[k];
      const first = k * this.stride + 1;
      packed[first - 1] = size;
      if (k === this.problem.componentCount || size === 0) continue;
      for (let a = 0, at = first + d; a < d; a++) {
        const shift = means[k * d + a] - centres[k * d + a];
        packed[first + a] = size * shift;
        for (let b = isDiagonal ? a : 0; b <= a; b++)
          packed[at++] = scatters[(k * d + a) * d + b] + shift * packed[first + b];
      }
    }
    return packed;
  }

  unpack(packed: Float64Array): Statistics {
    const { d, problem, isDiagonal } = this;
    const sums = emptyStatistics(problem, problem.componentCount);
    for (let k = 0, at = 0; k < sums.sizes.length; k++) {
      sums.sizes[k] = packed[at++];
      if (k === problem.componentCount) break;
      for (let a = 0; a < d; a++) sums.means[k * d + a] = packed[at++];
      for (let a = 0; a < d; a++)
        for (let b = isDiagonal ? a : 0; b <= a; b++) sums.scatters[(k * d + a) * d + b] = packed[at++];
    }
    recentre(sums, this.centres, d, isDiagonal);
    return sums;
  }

  /** The coefficients of log(π φ(x)) as a polynomial in x − centre, less the constant that all components share. */
  natural({ weights, means, whiteners, logDeterminants }: Parameters): Float64Array {
    const { d, centres, isDiagonal } = this;
    const natural = zeros(this.length);
    for (let k = 0, at = 0; k < weights.length; k++, at += this.stride) {
      natural[at] = Math.log(weights[k]);
      if (k === this.problem.componentCount) break;
      natural[at] -= logDeterminants[k] / 2;
      // Each row u of the whitener adds −(u·(x − centre) − u·(mean − centre))²/2.
      for (let i = 0, row = k * d * d; i < d; i++, row += d) {
        const first = isDiagonal ? i : 0;
        let white = 0;
        for (let a = first; a <= i; a++) white += whiteners[row + a] * (means[k * d + a] - centres[k * d + a]);
        natural[at] -= (white * white) / 2;
        for (let a = first, pair = at + 1 + d + first; a <= i; a++) {
          const entry = whiteners[row + a];
          natural[at + 1 + a] += white * entry;
          for (let b = first; b < a; b++) natural[pair++] -= entry * whiteners[row + b];
          natural[pair++] -= (entry * entry) / 2;
        }
      }
    }
    return natural;
  }
}

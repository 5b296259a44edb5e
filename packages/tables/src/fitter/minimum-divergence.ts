import { mapReplicates, type ResamplingOptions, sum, type Warning } from "@x/core";
import { type ModelColumns, WEIGHTED } from "./columns.js";
import { type Discrepancy, totalDiscrepancy } from "./discrepancy.js";
import { GramFactor } from "./gram-factor.js";
import { advance, longestMove, projectFit, type Solution } from "./likelihood.js";

/** A divergence to minimise over a model, with the fitted total held at the observed one. */
interface DivergenceProblem {
  readonly columns: ModelColumns;
  readonly aliased: Uint8Array;
  readonly counts: Float64Array;
  readonly discrepancy: Discrepancy;
  /** Whether local minima are likely enough to call for random starts. */
  readonly restarts: boolean;
}

type Minimum = Solution & { readonly objective: number };

const MOST_STEPS = 300;
const STARTS = 50;
const START_SPREAD = 1.5;

/** The best minimum found from the maximum likelihood fit, from `start`, and from seeded random starts. */
export function minimiseDivergence(
  problem: DivergenceProblem,
  likeliest: Float64Array,
  start: Float64Array | undefined,
  options: ResamplingOptions,
): Minimum & { readonly warnings: Warning[] } {
  const { columns, aliased, counts } = problem;
  const descent = new Descent(problem);
  const found = [descent.from(likeliest.slice())];
  if (start) found.push(descent.from(projectFit(columns, aliased, likeliest, start)));
  if (problem.restarts || !found[0].converged) {
    const cost = Math.max(counts.length / 10_000, (columns.count / 200) ** 3);
    const starts = Math.max(2, Math.min(STARTS, Math.floor(STARTS / cost)));
    const restart = (noise: Float64Array): Minimum => {
      const fitted = likeliest.slice();
      const move = columns.times(noise);
      advance(fitted, move, Math.min(1, 100 / longestMove(fitted, move)));
      return descent.from(fitted);
    };
    const draws = mapReplicates(
      starts,
      (random) => restart(Float64Array.from(aliased, (flag) => (flag ? 0 : START_SPREAD * random.normal()))),
      options,
    );
    found.push(...draws);
  }
  const isBelow = (a: Minimum, b: Minimum, margin: number): boolean =>
    a.objective < b.objective - margin * (1 + a.objective);
  const best = found.reduce((best, next) =>
    isBelow(next, best, 1e-10) || (next.converged && !best.converged && !isBelow(best, next, 1e-10)) ? next : best,
  );
  const warnings: Warning[] = [];
  const worse = found.filter((other) => other.converged && isBelow(best, other, 1e-6)).length;
  if (worse > 0) {
    const message = `The divergence has several minima: ${worse} of ${found.length} starts ended above the best, which is reported. An \`estimatorLambda\` nearer 0 is steadier.`;
    warnings.push({ code: "local-minima", message });
  }
  if (isVanishing(best.fitted, likeliest)) {
    const message =
      "The estimator drives some fitted values almost to 0, so some coefficients are in effect infinite. Use an `estimatorLambda` nearer 0.";
    warnings.push({ code: "boundary", message });
  }
  return { ...best, warnings };
}

function isVanishing(fitted: Float64Array, reference: Float64Array): boolean {
  return fitted.some((value, i) => value < 1e-8 * reference[i]);
}

/** Newton's method for m = n softmax(Wt), where W is X without its intercept. */
class Descent {
  private readonly total: number;
  private readonly fixed: Uint8Array;
  private readonly freeCount: number;
  private readonly cells: Float64Array[];
  private readonly vectors: Float64Array[];
  private readonly matrix: Float64Array;

  constructor(private readonly problem: DivergenceProblem) {
    const { columns, aliased, counts } = problem;
    this.total = sum(counts);
    this.fixed = aliased.slice().fill(1, 0, 1);
    this.freeCount = columns.count - sum(this.fixed);
    this.cells = [0, 1, 2].map(() => new Float64Array(counts.length));
    this.vectors = [0, 1, 2].map(() => new Float64Array(columns.count));
    this.matrix = new Float64Array(columns.count ** 2);
  }

  from(fitted: Float64Array): Minimum {
    const [move, trial] = this.cells;
    let objective = this.evaluate(fitted);
    for (let step = 1; step <= MOST_STEPS; step++) {
      const isCurved = this.findMove(fitted);
      const longest = longestMove(fitted, move);
      if (!Number.isFinite(longest)) return { fitted, objective, converged: false, iterations: step };
      let shifted = 0;
      for (let i = 0; i < move.length; i++) shifted = Math.max(shifted, fitted[i] * Math.abs(move[i]));
      let [size, value] = [Math.min(1, 10 / longest), Infinity];
      for (; size > 1e-12; size /= 2) {
        trial.set(fitted);
        advance(trial, move, size);
        value = this.evaluate(trial);
        // So near a minimum the fall is lost in rounding, and the quadratic model is to be trusted.
        if (value <= objective || (isCurved && longest < 1e-4)) break;
      }
      if (size > 1e-12) {
        fitted.set(trial);
        objective = value;
      }
      if (longest < 1e-8 || shifted < 1e-14 * this.total || size <= 1e-12) {
        const isNegligible = shifted < 1e-7 * this.total && fitted.some((m) => m > 0 && m < 1e-10 * this.total);
        return { fitted, objective, converged: (isCurved && size > 1e-12) || isNegligible, iterations: step };
      }
    }
    return { fitted, objective, converged: false, iterations: MOST_STEPS };
  }

  /** Scales a fit to the observed total, and returns its divergence. */
  private evaluate(fitted: Float64Array): number {
    const level = this.total / sum(fitted);
    for (let i = 0; i < fitted.length; i++) fitted[i] *= level;
    const value = totalDiscrepancy(this.problem.discrepancy, this.problem.counts, fitted, this.cells[2]);
    return Number.isNaN(value) ? Infinity : value;
  }

  /**
   * With C = W centred under m and G the slopes centred likewise, the gradient is C′(mG) and the Hessian
   * C′ diag(m (curvature + G)) C. Where that is not positive definite, m alone gives the weights, and this is false.
   */
  private findMove(fitted: Float64Array): boolean {
    const { columns, counts, discrepancy } = this.problem;
    const [move, pulls, weights] = this.cells;
    let meanSlope = 0;
    for (let i = 0; i < fitted.length; i++) {
      move[i] = fitted[i] > 0 ? discrepancy.slope(counts[i], fitted[i]) : 0;
      meanSlope += (fitted[i] / this.total) * move[i];
    }
    for (let i = 0; i < fitted.length; i++) {
      pulls[i] = fitted[i] * (meanSlope - move[i]);
      weights[i] = fitted[i] > 0 ? fitted[i] * discrepancy.curvature(counts[i], fitted[i]) - pulls[i] : 0;
    }
    const means = columns.transposeTimes(fitted, this.vectors[0]);
    for (let j = 0; j < means.length; j++) means[j] /= this.total;
    const hessian = this.centredFactor(weights, means);
    const isCurved = hessian.rank === this.freeCount;
    const factor = isCurved ? hessian : this.centredFactor(fitted, means);
    const step = factor.solve(columns.transposeTimes(pulls, this.vectors[2]));
    for (let j = 1; j < step.length; j++) step[0] -= step[j] * means[j];
    columns.times(step, move);
    return isCurved;
  }

  private centredFactor(weights: Float64Array, means: Float64Array): GramFactor {
    const order = means.length;
    const matrix = this.problem.columns.gram(weights, this.matrix);
    const sums = this.vectors[1];
    for (let i = 0; i < order; i++) sums[i] = matrix[i * order];
    for (let i = 0; i < order; i++) {
      const rest = sums[0] * means[i] - sums[i];
      for (let j = 0; j <= i; j++) matrix[i * order + j] += rest * means[j] - means[i] * sums[j];
    }
    return new GramFactor(matrix, order, WEIGHTED, this.fixed);
  }
}

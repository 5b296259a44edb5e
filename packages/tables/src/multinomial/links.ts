// A link turns a group's p − 1 linear predictors η into its p probabilities.
import { logistic, sum } from "@x/core";
import { LAWS, type Law } from "./laws.js";

export const LINK_NAMES = [
  "baseline",
  "cumulative-logit",
  "cumulative-probit",
  "cumulative-cloglog",
  "cumulative-loglog",
  "cumulative-cauchit",
  "adjacent",
  "continuation",
] as const;

/** How the linear predictors of a multinomial regression are tied to its probabilities. */
export type MultinomialLink =
  | "baseline"
  | "cumulative-logit"
  | "cumulative-probit"
  | "cumulative-cloglog"
  | "cumulative-loglog"
  | "cumulative-cauchit"
  | "adjacent"
  | "continuation";

/** A link, with the workspace for one group. */
export abstract class Link {
  readonly probabilities: Float64Array;
  /** ∂ log π_c / ∂η_j, one row a category. */
  readonly slopes: Float64Array;

  constructor(readonly categoryCount: number) {
    this.probabilities = new Float64Array(categoryCount);
    this.slopes = new Float64Array(categoryCount * (categoryCount - 1));
  }

  /**
   * Fills the workspace, and says whether η is valid. Under separation, `drift` is the direction in which η runs off,
   * and the limit is taken; a difference under 1 in it is rounding.
   */
  abstract evaluate(eta: Float64Array, drift: Float64Array | null): boolean;

  /**
   * Writes the information about η, Σ w_c s_c s_c′ over the rows s of `slopes`, where the weights w are the fitted counts
   * of `total` units. Only a cumulative link may be given other weights. Entries that are always 0 are left alone.
   */
  abstract information(weights: Float64Array, total: number, out: Float64Array): void;

  /** The η that gives these positive counts. */
  abstract invert(counts: Float64Array): number[];

  /** tr(Σ ∂²π_c/∂η∂η′)/π_c at the η last evaluated, given the covariance Σ of η and the variance of each log π_c. */
  abstract curvatures(covariance: Float64Array, variances: Float64Array, out: Float64Array): void;

  /** η_j, or the infinity to which it drifts. */
  protected limit(eta: Float64Array, drift: Float64Array | null, j: number): number {
    return drift && Math.abs(drift[j]) >= 1 ? drift[j] * Infinity : eta[j];
  }
}

/** Baseline and adjacent logits: log π_c is a sum of predictors, up to a constant. */
export class SoftmaxLink extends Link {
  private readonly drifts: Float64Array;

  constructor(
    categoryCount: number,
    readonly isAdjacent: boolean,
  ) {
    super(categoryCount);
    this.drifts = new Float64Array(categoryCount);
  }

  /** Writes each category's log odds against the first, and returns the largest. */
  private logOdds(eta: Float64Array, out: Float64Array): number {
    let most = 0;
    out[0] = 0;
    for (let j = 0; j < eta.length; j++) {
      out[j + 1] = this.isAdjacent ? out[j] + eta[j] : eta[j];
      if (out[j + 1] > most) most = out[j + 1];
    }
    return most;
  }

  evaluate(eta: Float64Array, drift: Float64Array | null): boolean {
    const { probabilities, slopes, drifts, categoryCount: p } = this;
    let most = this.logOdds(eta, probabilities);
    if (drift) {
      const fastest = this.logOdds(drift, drifts);
      most = -Infinity;
      for (let c = 0; c < p; c++) {
        if (drifts[c] <= fastest - 1) probabilities[c] = -Infinity;
        most = Math.max(most, probabilities[c]);
      }
    }
    let total = 0;
    for (let c = 0; c < p; c++) {
      probabilities[c] = Math.exp(probabilities[c] - most);
      total += probabilities[c];
    }
    for (let c = 0; c < p; c++) probabilities[c] /= total;
    const width = p - 1;
    for (let j = 0; j < width; j++) {
      const last = this.isAdjacent ? width : j + 1;
      let inside = 0;
      let outside = 0;
      for (let c = 0; c < p; c++) {
        if (c > j && c <= last) inside += probabilities[c];
        else outside += probabilities[c];
      }
      for (let c = 0; c < p; c++) slopes[c * width + j] = c > j && c <= last ? outside : -inside;
    }
    return total >= 1;
  }

  information(_weights: Float64Array, total: number, out: Float64Array): void {
    const { slopes } = this;
    const width = this.categoryCount - 1;
    for (let j = 0; j < width; j++) {
      const inside = -total * slopes[j];
      for (let l = 0; l <= j; l++) out[j * width + l] = out[l * width + j] = inside * slopes[(j + 1) * width + l];
    }
  }

  invert(counts: Float64Array): number[] {
    return Array.from(counts.subarray(1), (count, j) => Math.log(count / counts[this.isAdjacent ? j : 0]));
  }

  curvatures(_covariance: Float64Array, variances: Float64Array, out: Float64Array): void {
    let mean = 0;
    for (let c = 0; c < out.length; c++) mean += this.probabilities[c] * variances[c];
    for (let c = 0; c < out.length; c++) out[c] = variances[c] - mean;
  }
}

/** η_j is the logit of going beyond category j, having reached it. */
class ContinuationLink extends Link {
  evaluate(eta: Float64Array, drift: Float64Array | null): boolean {
    const { probabilities, slopes } = this;
    const width = eta.length;
    let reach = 1;
    for (let j = 0; j < width; j++) {
      const logit = this.limit(eta, drift, j);
      const onward = logistic(logit);
      const stop = logistic(-logit);
      probabilities[j] = reach * stop;
      reach *= onward;
      slopes[j * width + j] = -onward;
      for (let c = j + 1; c <= width; c++) slopes[c * width + j] = stop;
    }
    probabilities[width] = reach;
    return reach >= 0;
  }

  information(weights: Float64Array, _total: number, out: Float64Array): void {
    const width = this.categoryCount - 1;
    for (let j = 0; j < width; j++) out[j * width + j] = -weights[j] * this.slopes[j * width + j];
  }

  invert(counts: Float64Array): number[] {
    return Array.from(counts.subarray(1), (_, j) => Math.log(sum(counts.subarray(j + 1)) / counts[j]));
  }

  curvatures(covariance: Float64Array, variances: Float64Array, out: Float64Array): void {
    const width = out.length - 1;
    let bend = 0;
    for (let c = 0; c <= width; c++) {
      if (c < width) bend += this.slopes[c * width + c] * this.slopes[width * width + c] * covariance[c * width + c];
      out[c] = variances[c] + bend;
    }
  }
}

/** F(η_j) is the probability of category j or a lower one. */
export class CumulativeLink extends Link {
  /** The η last evaluated. */
  readonly cuts: Float64Array;
  private readonly tails: Float64Array;

  constructor(
    categoryCount: number,
    private readonly law: Law,
  ) {
    super(categoryCount);
    this.cuts = new Float64Array(categoryCount - 1);
    this.tails = new Float64Array(categoryCount - 1);
  }

  evaluate(eta: Float64Array, drift: Float64Array | null): boolean {
    const { probabilities, slopes, cuts, tails, law } = this;
    const width = eta.length;
    let previous = -Infinity;
    // The nearer tail at the previous cut, so that a difference far to the right keeps its digits.
    let before = 0;
    for (let c = 0; c <= width; c++) {
      const cut = c < width ? this.limit(eta, drift, c) : Infinity;
      if (!(cut >= previous)) return false;
      const tail = !Number.isFinite(cut) ? 0 : cut > 0 ? law.upper(cut) : law.lower(cut);
      probabilities[c] = Math.max(0, previous > 0 ? before - tail : cut > 0 ? 1 - before - tail : tail - before);
      if (c === width) break;
      cuts[c] = cut;
      tails[c] = tail;
      previous = cut;
      before = tail;
    }
    for (let j = 0; j < width; j++) {
      const density = Number.isFinite(cuts[j]) ? law.density(cuts[j], tails[j]) : 0;
      slopes[j * width + j] = probabilities[j] > 0 ? density / probabilities[j] : 0;
      slopes[(j + 1) * width + j] = probabilities[j + 1] > 0 ? -density / probabilities[j + 1] : 0;
    }
    return true;
  }

  information(weights: Float64Array, _total: number, out: Float64Array): void {
    const { slopes } = this;
    const width = this.categoryCount - 1;
    for (let j = 0, at = 0; j < width; j++, at += width + 1) {
      out[at] = weights[j] * slopes[at] * slopes[at] + weights[j + 1] * slopes[at + width] * slopes[at + width];
      if (j > 0) out[at - 1] = out[at - width] = weights[j] * slopes[at] * slopes[at - 1];
    }
  }

  invert(counts: Float64Array): number[] {
    const total = sum(counts);
    return Array.from(this.cuts, (_, j) => this.law.quantile(sum(counts.subarray(0, j + 1)) / total));
  }

  curvatures(covariance: Float64Array, _variances: Float64Array, out: Float64Array): void {
    const width = out.length - 1;
    out.fill(0);
    for (let j = 0; j < width; j++) {
      if (!Number.isFinite(this.cuts[j])) continue;
      const bend = this.law.slope(this.cuts[j]) * covariance[j * width + j];
      out[j] += this.slopes[j * width + j] * bend;
      out[j + 1] += this.slopes[(j + 1) * width + j] * bend;
    }
  }
}

export function createLink(name: MultinomialLink, categoryCount: number): Link {
  if (name === "baseline" || name === "adjacent") return new SoftmaxLink(categoryCount, name === "adjacent");
  if (name === "continuation") return new ContinuationLink(categoryCount);
  return new CumulativeLink(categoryCount, LAWS[name]);
}

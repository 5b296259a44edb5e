import {
  checkChoice,
  checkNumbers,
  diagonalMatrix,
  isList,
  multiply,
  quote,
  sum,
  tridiagonalEigenvalues,
  XstatError,
} from "@x/core";
import type { PartitionOptions } from "./shapes.js";

const MOST_LEVELS = 10_000;
const MOST_RESAMPLED_LEVELS = 1000;

/** A cumulative statistic T = Σ γ × part, with its parts in the order of the falling γ. */
interface CutParts {
  readonly eigenvalues: number[];
  readonly parts: number[];
  readonly total: number;
}

/**
 * The J − 1 ways to cut J ordered levels in two, and the split of T = Σ w d² over them (Nair 1987). The covariance of
 * the d is that of a Brownian bridge, whose inverse is tridiagonal.
 */
export class Cuts {
  /** τ(1 − τ), for the share τ of the levels up to each cut. */
  readonly variances: Float64Array;
  private readonly shares: Float64Array;
  private readonly roots: Float64Array;
  private stored?: { eigenvalues: Float64Array; vectors: Float64Array };

  constructor(
    private readonly name: string,
    totals: Float64Array,
    weighting: PartitionOptions["weighting"] = "taguchi",
  ) {
    const [total, count] = [sum(totals), totals.length - 1];
    this.checkSize(totals.length, MOST_LEVELS, "");
    this.shares = totals.map((margin) => margin / total);
    this.variances = new Float64Array(count);
    for (let s = 0, below = this.shares[0]; s < count; below += this.shares[++s]) this.variances[s] = below;
    for (let s = count, above = this.shares[s]; s > 0; above += this.shares[--s]) this.variances[s - 1] *= above;
    if (isList(weighting) && weighting.length !== count) {
      const reason = `\`weighting\` needs ${count} numbers, one for each cut between the levels of ${quote(name)} that are not empty, but ${weighting.length} are given.`;
      throw new XstatError("invalid-option", reason);
    }
    const weights = isList(weighting)
      ? checkNumbers("weighting", weighting, { above: 0, atLeast: 1e-50, atMost: 1e50 })
      : checkChoice("weighting", weighting, ["taguchi", "nair"]) === "nair"
        ? this.variances.map(() => 1 / totals.length)
        : this.variances.map((variance) => 1 / variance);
    this.roots = Float64Array.from(weights, Math.sqrt);
  }

  /** Works out the eigenvectors once, for many calls of `split`. */
  prepare(): void {
    this.checkSize(this.shares.length, MOST_RESAMPLED_LEVELS, " with `resamples`");
    const vectors = diagonalMatrix(this.roots);
    this.stored = { eigenvalues: this.rotate(vectors), vectors };
  }

  /** `deviations` has a row for each cut and a column for each independent copy of d. */
  split(deviations: Float64Array): CutParts {
    const { roots, stored } = this;
    const width = deviations.length / roots.length;
    const rotated = stored
      ? multiply(stored.vectors, deviations, roots.length)
      : deviations.map((value, k) => value * roots[Math.floor(k / width)]);
    const values = stored?.eigenvalues ?? this.rotate(rotated);
    const order = Array.from(values.keys()).sort((a, b) => values[b] - values[a]);
    const squares = order.map((s) => {
      let square = 0;
      for (let k = s * width; k < (s + 1) * width; k++) square += rotated[k] ** 2;
      return square;
    });
    return {
      eigenvalues: order.map((s) => values[s]),
      parts: order.map((s, k) => squares[k] / values[s]),
      total: sum(squares),
    };
  }

  private rotate(rows: Float64Array): Float64Array {
    const { shares, roots } = this;
    const diagonal = roots.map((root, s) => (1 / shares[s] + 1 / shares[s + 1]) / root ** 2);
    const beside = roots.map((root, s) => (s + 1 < roots.length ? -1 / (shares[s + 1] * root * roots[s + 1]) : 0));
    return tridiagonalEigenvalues(diagonal, beside, rows).map((value) => 1 / value);
  }

  private checkSize(levels: number, most: number, when: string): void {
    if (levels <= most) return;
    const reason = `${quote(this.name)} has ${levels} levels, and the limit${when} is ${most}. Group them, or use the polynomial \`method\`.`;
    throw new XstatError("too-large", reason);
  }
}

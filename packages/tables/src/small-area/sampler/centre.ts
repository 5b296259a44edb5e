import type { RandomStream } from "@x/core";
import { type Margin, sumByClass } from "../design.js";
import { sliceStep } from "./draws.js";
import { Tally } from "./tally.js";

/** Keeps τ times a share clear of underflow. */
const LEAST_SHARE = 1e-100;

/** The counts that were seen through one margin, and the sum of the shares in each of its classes. */
interface View {
  readonly margin: Margin;
  readonly tallies: readonly Tally[];
  readonly sums: Float64Array;
}

/** The classes c and d of a view that hold two cells, and the share that each has besides. */
interface Term extends Omit<View, "margin"> {
  readonly c: number;
  readonly d: number;
  readonly besideK: number;
  readonly besideL: number;
}

/**
 * The log of the factor by which ν₁ ≥ B, with B uniform on (a, b), multiplies the prior of ν, up to a constant: the
 * integral of (1 − B)^(1 − K) from a to min(ν₁, b).
 */
function logBoundFactor(share: number, [a, b]: readonly [number, number], cellCount: number): number {
  if (!(share > a)) return -Infinity;
  const logRatio = Math.log1p(-a) - Math.log1p(-Math.min(share, b));
  if (cellCount === 2) return Math.log(logRatio);
  const power = (cellCount - 2) * logRatio;
  return power + Math.log(-Math.expm1(-power));
}

/** The mean μ or ν of many Dirichlet vectors, which are integrated out, with the counts that they gave. */
export class Centre {
  private readonly views = new Map<Margin, View>();

  constructor(
    readonly shares: Float64Array,
    private readonly prior?: readonly number[],
    private readonly bound?: readonly [number, number],
  ) {}

  clear(): void {
    for (const { tallies } of this.views.values()) for (const tally of tallies) tally.clear();
  }

  /** Takes one vector's counts in the classes of a margin, and returns their total. */
  add(margin: Margin, counts: Float64Array, offset: number): number {
    let view = this.views.get(margin);
    if (!view) {
      const tallies = Array.from({ length: margin.classCount }, () => new Tally());
      view = { margin, tallies, sums: new Float64Array(margin.classCount) };
      this.views.set(margin, view);
    }
    let total = 0;
    for (let c = 0; c < margin.classCount; c++) {
      view.tallies[c].add(counts[offset + c]);
      total += counts[offset + c];
    }
    return total;
  }

  /** The log of the numerators of the Dirichlet-multinomial terms, at the shares that `update` left. */
  logNumerator(concentration: number): number {
    let total = 0;
    for (const { tallies, sums } of this.views.values()) {
      for (let c = 0; c < sums.length; c++) total += tallies[c].logRisingSum(concentration * sums[c]);
    }
    return total;
  }

  /** Trades share between each cell and a random other. A trade touches two classes of a margin, whatever its size. */
  update(random: RandomStream, concentration: number): void {
    const size = this.shares.length;
    for (const { margin, sums } of this.views.values()) sumByClass(margin, this.shares, 0, sums);
    for (let k = 0; k < (size === 2 ? 1 : size); k++) {
      this.trade(random, concentration, k, (k + 1 + random.integer(size - 1)) % size);
    }
  }

  /** A slice step in the log ratio of two shares, with their sum fixed. */
  private trade(random: RandomStream, concentration: number, k: number, l: number): void {
    const { shares, prior, bound } = this;
    const both = shares[k] + shares[l];
    const terms: Term[] = [];
    for (const { margin, tallies, sums } of this.views.values()) {
      const [c, d] = [margin.classOf[k], margin.classOf[l]];
      if (c === d) continue;
      const [besideK, besideL] = [Math.max(0, sums[c] - shares[k]), Math.max(0, sums[d] - shares[l])];
      terms.push({ tallies, sums, c, d, besideK, besideL });
    }
    const logDensity = (logRatio: number): number => {
      const ratio = Math.exp(logRatio);
      const other = both / (1 + ratio);
      const one = other * ratio;
      if (!(one > LEAST_SHARE && other > LEAST_SHARE)) return -Infinity;
      // The Jacobian raises each exponent of the Dirichlet prior by 1.
      let total = prior ? prior[k] * Math.log(one) + prior[l] * Math.log(other) : Math.log(one * other);
      if (bound && k * l === 0) total += logBoundFactor(k === 0 ? one : other, bound, shares.length);
      for (const { tallies, c, d, besideK, besideL } of terms) {
        total += tallies[c].logRisingSum(concentration * (besideK + one));
        total += tallies[d].logRisingSum(concentration * (besideL + other));
      }
      return total;
    };
    const ratio = Math.exp(sliceStep(random, logDensity, Math.log(shares[k] / shares[l]), 1));
    shares[l] = both / (1 + ratio);
    shares[k] = shares[l] * ratio;
    for (const { sums, c, d, besideK, besideL } of terms) {
      sums[c] = besideK + shares[k];
      sums[d] = besideL + shares[l];
    }
  }
}

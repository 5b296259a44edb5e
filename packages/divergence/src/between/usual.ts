import { type ExtendedNumber, sum, toExtended } from "@x/core";
import { isOrdinary, likelihoodTerm } from "../kernel/cressie-read.js";
import { chooseMeasure, type MeasureName } from "../kernel/measures.js";
import type { Shares } from "../kernel/shares.js";
import { runKernel } from "../kernel/simd-run.js";

/** The measures that every comparison of two distributions gives, by the conventions of `measure`. */
export interface UsualMeasures {
  readonly kullbackLeibler: ExtendedNumber;
  readonly reverseKullbackLeibler: ExtendedNumber;
  /** Σ (p − q)²/2q. */
  readonly pearson: ExtendedNumber;
  readonly jeffreys: ExtendedNumber;
  /** The squared distance, from 0 to 1. */
  readonly hellinger: ExtendedNumber;
  /** The divergence, not its root. */
  readonly jensenShannon: ExtendedNumber;
  /** Σ |p − q|/2. */
  readonly totalVariation: ExtendedNumber;
  readonly triangular: ExtendedNumber;
}

const USUAL: Record<keyof UsualMeasures, MeasureName> = {
  kullbackLeibler: "kullback-leibler",
  reverseKullbackLeibler: "reverse-kullback-leibler",
  pearson: "pearson",
  jeffreys: "jeffreys",
  hellinger: "hellinger",
  jensenShannon: "jensen-shannon",
  totalVariation: "total-variation",
  triangular: "triangular",
};

/** Of v² = (gap/(p + q))². Above it the logarithms lose under three digits to cancellation; below, series take over. */
const NEAR = 2 ** -10;

/** The usual measures, in one pass over runs of cells. */
export class UsualSums {
  private readonly chosen = Object.values(USUAL).map((measure) => chooseMeasure({ measure }));
  private readonly runs: number[][] = [];

  add(shares: Shares): void {
    const fast = runKernel("usualSums", shares);
    const [there, back, pearson, hellinger, shannon, variation, triangular] = fast?.values ?? plainSums(shares);
    const sums = [there, back, pearson / 2, there + back, hellinger / 2, shannon / 2, variation / 2, triangular];
    const { p, q, gaps } = shares;
    for (let i = 0; !fast?.areOrdinary && i < gaps.length; i++) {
      if (gaps[i] === 0 || (isOrdinary(p[i]) && isOrdinary(q[i]))) continue;
      for (let k = 0; k < sums.length; k++) sums[k] += this.chosen[k].term(p[i], q[i], gaps[i]);
    }
    this.runs.push(sums);
  }

  measures(): UsualMeasures {
    const entries = Object.keys(USUAL).map((field, k) => {
      const total = sum(this.runs.map((run) => run[k]));
      return [field, toExtended(Math.min(total, this.chosen[k].largest ?? Infinity))];
    });
    return Object.fromEntries(entries);
  }
}

/** Over the ordinary cells, sharing two logarithms and a root in each. Four of the sums are still to be halved. */
function plainSums({ p: first, q: second, gaps }: Shares): number[] {
  let [there, back, pearson, hellinger, shannon, variation, triangular] = [0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < gaps.length; i++) {
    const p = first[i];
    const q = second[i];
    const gap = gaps[i];
    if (!(isOrdinary(p) && isOrdinary(q))) continue;
    const both = p + q;
    const square = (gap * gap) / both;
    const w = square / both;
    if (w > NEAR) {
      const up = Math.log((2 * p) / both);
      const down = Math.log((2 * q) / both);
      there += p * (up - down) - gap;
      back += gap - q * (up - down);
      shannon += p * up + q * down;
    } else {
      there += likelihoodTerm(p, q, gap);
      back += likelihoodTerm(q, p, -gap);
      shannon += square * (1 / 2 + w * (1 / 12 + w * (1 / 30 + w * (1 / 56 + w * (1 / 90)))));
    }
    pearson += (gap * gap) / q;
    hellinger += (gap * gap) / (both + 2 * Math.sqrt(p * q));
    variation += Math.abs(gap);
    triangular += square;
  }
  return [there, back, pearson, hellinger, shannon, variation, triangular];
}

import { type ExtendedNumber, logEach, sum, toExtended } from "@x/core";
import { isOrdinary, likelihoodTerm } from "../kernel/cressie-read.js";
import { chooseMeasure } from "../kernel/measures.js";
import type { Shares } from "../kernel/shares.js";

const USUAL = {
  kullbackLeibler: "kullback-leibler",
  reverseKullbackLeibler: "reverse-kullback-leibler",
  pearson: "pearson",
  jeffreys: "jeffreys",
  hellinger: "hellinger",
  jensenShannon: "jensen-shannon",
  totalVariation: "total-variation",
  triangular: "triangular",
} as const;

/** The measures that every comparison of two distributions gives. */
export type UsualMeasures = Readonly<Record<keyof typeof USUAL, ExtendedNumber>>;

/** Of v² = (gap/(p + q))². Above it the logarithms lose under three digits to cancellation; below, series take over. */
const NEAR = 2 ** -10;

/** The usual measures in one pass over runs of cells, sharing two logarithms and a root a cell. */
export class UsualSums {
  private readonly chosen = Object.values(USUAL).map((measure) => chooseMeasure({ measure }));
  private readonly runs: number[][] = [];
  private logs = new Float64Array(0);

  add({ p: first, q: second, gaps }: Shares): void {
    const logs = this.logsOverMean(first, second);
    const others = this.chosen.map(() => 0);
    let there = 0;
    let back = 0;
    let pearson = 0;
    let hellinger = 0;
    let shannon = 0;
    let variation = 0;
    let triangular = 0;
    for (let i = 0; i < gaps.length; i++) {
      const p = first[i];
      const q = second[i];
      const gap = gaps[i];
      if (!(isOrdinary(p) && isOrdinary(q))) {
        if (gap !== 0) for (let k = 0; k < others.length; k++) others[k] += this.chosen[k].term(p, q, gap);
        continue;
      }
      const both = p + q;
      const square = (gap * gap) / both;
      if (square > NEAR * both) {
        const up = logs[2 * i];
        const down = logs[2 * i + 1];
        there += p * (up - down) - gap;
        back += gap - q * (up - down);
        shannon += p * up + q * down;
      } else {
        const w = square / both;
        there += likelihoodTerm(p, q, gap);
        back += likelihoodTerm(q, p, -gap);
        shannon += square * (1 / 2 + w * (1 / 12 + w * (1 / 30 + w * (1 / 56 + w * (1 / 90)))));
      }
      pearson += (gap * gap) / q;
      hellinger += (gap * gap) / (both + 2 * Math.sqrt(p * q));
      variation += Math.abs(gap);
      triangular += square;
    }
    const sums = [there, back, pearson / 2, there + back, hellinger / 2, shannon / 2, variation / 2, triangular];
    this.runs.push(sums.map((total, k) => total + others[k]));
  }

  /** The logs of p and of q over their mean, cell after cell. */
  private logsOverMean(p: Float64Array, q: Float64Array): Float64Array {
    if (this.logs.length !== 2 * p.length) this.logs = new Float64Array(2 * p.length);
    const { logs } = this;
    for (let i = 0; i < p.length; i++) {
      const reciprocal = 2 / (p[i] + q[i]);
      logs[2 * i] = p[i] * reciprocal;
      logs[2 * i + 1] = q[i] * reciprocal;
    }
    return logEach(logs, logs);
  }

  measures(): UsualMeasures {
    const entries = Object.keys(USUAL).map((field, k) => {
      const total = sum(this.runs.map((run) => run[k]));
      return [field, toExtended(Math.min(total, this.chosen[k].largest ?? Infinity))];
    });
    return Object.fromEntries(entries);
  }
}

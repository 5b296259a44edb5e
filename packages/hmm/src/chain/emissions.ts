import { logGamma } from "@x/core";
import type { Parameters } from "../model/model.js";
import { DRY, FIRST_WET, type Symbols } from "./symbols.js";
import type { Workspace } from "./workspace.js";

/** A component's weight times its density at x is exp(offset + power × log x − rate × x). */
export interface Term {
  readonly offset: number;
  readonly power: number;
  readonly rate: number;
}

/** What an E-step runs on: a model's probabilities, or their variational stand-ins, which sum to less than 1. */
export interface Chain {
  readonly initial: Float64Array;
  /** Row after row. */
  readonly transition: Float64Array;
  readonly logDry: readonly number[];
  /** The components of each state. */
  readonly terms: readonly (readonly Term[])[];
}

export function toChain({ initial, transition, states }: Parameters): Chain {
  return {
    initial: new Float64Array(initial),
    transition: new Float64Array(transition.flat()),
    logDry: states.map(({ dryProbability }) => Math.log(dryProbability)),
    terms: states.map(({ components }) =>
      components.map(({ weight, shape, rate }) => ({
        offset: Math.log(weight) + shape * Math.log(rate) - logGamma(shape),
        power: shape - 1,
        rate,
      })),
    ),
  };
}

/** The emission of each symbol in each state, as `masses` × exp(`peaks`), so that no day can underflow. */
export class Emissions {
  private readonly peaks: Float64Array;
  private readonly masses: Float64Array;
  /** For each wet symbol, state and component, the component's share of the state's emission. */
  readonly shares: Float64Array;

  constructor(
    private readonly symbols: Symbols,
    private readonly stateCount: number,
    private readonly componentCount: number,
  ) {
    this.peaks = new Float64Array(symbols.frequencies.length * stateCount);
    this.masses = new Float64Array(this.peaks.length).fill(1);
    this.shares = new Float64Array(symbols.excesses.length * stateCount * componentCount);
  }

  update({ logDry, terms }: Chain): this {
    const { peaks, masses, shares, stateCount, componentCount } = this;
    const { excesses, logExcesses } = this.symbols;
    peaks.set(logDry, DRY * stateCount);
    for (let d = 0; d < excesses.length; d++) {
      for (let j = 0; j < stateCount; j++) {
        const own = terms[j];
        const first = (d * stateCount + j) * componentCount;
        const end = first + own.length;
        let peak = -Infinity;
        for (let m = 0; m < own.length; m++) {
          const log = own[m].offset + own[m].power * logExcesses[d] - own[m].rate * excesses[d];
          shares[first + m] = log;
          if (log > peak) peak = log;
        }
        let mass = 0;
        for (let i = first; i < end; i++) {
          shares[i] = shares[i] === peak ? 1 : Math.exp(shares[i] - peak);
          mass += shares[i];
        }
        for (let i = first; i < end; i++) shares[i] /= mass;
        peaks[(FIRST_WET + d) * stateCount + j] = peak;
        masses[(FIRST_WET + d) * stateCount + j] = mass;
      }
    }
    return this;
  }

  /** Writes each symbol's emissions without their largest exponent, and returns what that takes from the log-likelihood. */
  writeScaled({ table, width }: Pick<Workspace, "table" | "width">): number {
    const { peaks, masses, stateCount } = this;
    const { frequencies } = this.symbols;
    let removed = 0;
    for (let code = 0, first = 0; code < frequencies.length; code++, first += stateCount) {
      if (frequencies[code] === 0) continue;
      let top = -Infinity;
      for (let i = first; i < first + stateCount; i++) if (peaks[i] > top) top = peaks[i];
      for (let i = first; i < first + stateCount; i++) {
        table[code * width + i - first] = peaks[i] === top ? masses[i] : masses[i] * Math.exp(peaks[i] - top);
      }
      removed += frequencies[code] * top;
    }
    return removed;
  }

  logs(): Float64Array {
    return this.peaks.map((peak, i) => peak + Math.log(this.masses[i]));
  }
}

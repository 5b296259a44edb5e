import { sum } from "@x/core";

/** A mean and its Monte Carlo error. */
export interface Estimate {
  readonly value: number;
  readonly standardError: number;
  /** The samples that it rests on. */
  readonly runs: number;
}

/** A ratio of totals over independent samples. The parts of one sample, such as its intervals, may be correlated. */
export class Tally {
  readonly #totals: number[] = [];
  readonly #counts: number[] = [];

  add(total: number, count = 1): void {
    this.#totals.push(total);
    this.#counts.push(count);
  }

  /** `undefined` if nothing was added. */
  estimate(): Estimate | undefined {
    const runs = this.#totals.length;
    if (runs === 0) return undefined;
    const count = sum(this.#counts);
    const value = sum(this.#totals) / count;
    const squares = sum(this.#totals.map((total, i) => (total - value * this.#counts[i]) ** 2));
    return { value, standardError: Math.sqrt(squares) / count, runs };
  }
}

import { productDifference, sum } from "@x/core";
import { cressieReadTerm } from "../kernel/cressie-read.js";
import type { ScaledMeasure } from "./input.js";

/** The tests that have a direction, in the order in which `Pooling` holds their statistics. */
export const DIRECTIONAL = [
  "likelihoodRatio",
  "pearson",
  "powerDivergence",
  "divergenceDifference",
  "wilcoxon",
] as const;

/** Where the statistic of Wilcoxon's test lies. The four before it have chi-bar laws. */
export const RANK_SUM = 4;

/** A block's G², X² and S; then, for each row, its divergence from the null fit and (fit/null)^−λ. */
const [EARLY, LATE, EARLY_POWER, LATE_POWER, BLOCK_SIZE] = [3, 4, 5, 6, 7];

/** The five statistics; then each row's divergence of the counts from the null fit. */
const [EARLY_SUM, LATE_SUM, STATE_SIZE] = [5, 6, 7];

const MOST_REMEMBERED = 4_000_000;

/**
 * The order-restricted fit and its statistics, for any table with given margins. Columns are set from left to right,
 * pooling adjacent violators on the late row's shares. Each column keeps the state up to itself, so a walk over all
 * tables need only set again the columns that change.
 */
export class Pooling {
  /** Mid-ranks less their mean. */
  private readonly ranks: Float64Array;
  /** The null standard deviation of the rank sum. */
  readonly rankSpread: number;
  private readonly total: number;
  private readonly counts: Float64Array;
  /** Entry j is the total of the columns before j. */
  private readonly before: Float64Array;
  /** The block that ends at each column: its first column, and its count in the late row. */
  private readonly starts: Int32Array;
  private readonly pooled: Float64Array;
  private readonly states: Float64Array;
  private readonly remembered: (Float64Array | undefined)[][];
  private room: number;
  /** Where `describe` left its answer. */
  private source: Float64Array;
  private readonly scratch = new Float64Array(BLOCK_SIZE);

  /** `isReused` says that enough tables will come for the terms of blocks to be worth remembering. */
  constructor(
    readonly totals: Float64Array,
    readonly lateTotal: number,
    private readonly measure: ScaledMeasure,
    isReused: boolean = false,
  ) {
    const width = totals.length;
    const n = sum(totals);
    this.total = n;
    this.before = new Float64Array(width + 1);
    for (let j = 0; j < width; j++) this.before[j + 1] = this.before[j] + totals[j];
    this.ranks = totals.map((size, j) => this.before[j] + (size - n) / 2);
    const squares = sum(totals.map((size, j) => size * this.ranks[j] ** 2));
    this.rankSpread = Math.sqrt((lateTotal * (n - lateTotal) * squares) / (n * (n - 1)));
    this.counts = new Float64Array(width);
    this.starts = new Int32Array(width);
    this.pooled = new Float64Array(width);
    this.states = new Float64Array((width + 1) * STATE_SIZE);
    this.remembered = isReused ? Array.from(totals, () => []) : [];
    this.room = isReused ? MOST_REMEMBERED : 0;
    this.source = this.scratch;
  }

  /** Gives column j its count in the late row. The columns before it must be set already. */
  set(j: number, count: number): void {
    const { before, starts, pooled, states } = this;
    const last = j * STATE_SIZE;
    const here = last + STATE_SIZE;
    this.counts[j] = count;
    let at = this.describe(j, j, count);
    states[here + RANK_SUM] = states[last + RANK_SUM] + this.ranks[j] * count;
    states[here + EARLY_SUM] = states[last + EARLY_SUM] + this.source[at + EARLY];
    states[here + LATE_SUM] = states[last + LATE_SUM] + this.source[at + LATE];

    let start = j;
    let late = count;
    while (
      start > 0 &&
      pooled[start - 1] * (before[j + 1] - before[start]) >= late * (before[start] - before[starts[start - 1]])
    ) {
      late += pooled[start - 1];
      start = starts[start - 1];
    }
    starts[j] = start;
    pooled[j] = late;
    if (start < j) at = this.describe(start, j, late);
    const base = start * STATE_SIZE;
    for (let k = 0; k < 3; k++) states[here + k] = states[base + k] + this.source[at + k];
    states[here + 3] = states[base + 3] + (start === j ? this.source[at + 2] : this.difference(start, j, at));
  }

  /** Sets every column. */
  setAll(late: ArrayLike<number>): this {
    for (let j = 0; j < this.totals.length; j++) this.set(j, late[j]);
    return this;
  }

  /** The k-th of the `DIRECTIONAL` statistics; the rank sum is the late row's, less its mean. T is NaN where it does not exist. */
  statistic(k: number): number {
    const end = this.totals.length * STATE_SIZE;
    if (k === 3 && this.states[end + EARLY_SUM] + this.states[end + LATE_SUM] === Infinity) return Number.NaN;
    return this.states[end + k];
  }

  /** For each column, the total of its block and the late row's part of that. */
  blocks(): { size: number; late: number }[] {
    const blocks = new Array<{ size: number; late: number }>(this.totals.length);
    for (let j = blocks.length - 1; j >= 0; j = this.starts[j] - 1) {
      const block = { size: this.before[j + 1] - this.before[this.starts[j]], late: this.pooled[j] };
      blocks.fill(block, this.starts[j], j + 1);
    }
    return blocks;
  }

  /** Finds a block's terms, leaves their array in `source`, and returns their place in it. */
  private describe(start: number, end: number, late: number): number {
    const size = this.before[end + 1] - this.before[start];
    let store = this.remembered[end]?.[end - start];
    if (!store && (size + 1) * BLOCK_SIZE <= this.room) {
      store = this.remembered[end][end - start] = new Float64Array((size + 1) * BLOCK_SIZE).fill(-1);
      this.room -= store.length;
    }
    const at = store ? late * BLOCK_SIZE : 0;
    const terms = store ?? this.scratch;
    this.source = terms;
    if (store && store[at] >= 0) return at;

    const { total, lateTotal } = this;
    const { term, scale, lambda = 0 } = this.measure;
    const early = size - late;
    const earlyMean = (size * (total - lateTotal)) / total;
    const lateMean = (size * lateTotal) / total;
    const gap = productDifference(late, total, size, lateTotal) / total;
    terms[at] = 2 * (cressieReadTerm(early, earlyMean, 0, -gap) + cressieReadTerm(late, lateMean, 0, gap));
    terms[at + 1] = gap * (gap / earlyMean + gap / lateMean);
    terms[at + EARLY] = scale * term(early, earlyMean, -gap);
    terms[at + LATE] = scale * term(late, lateMean, gap);
    terms[at + 2] = terms[at + EARLY] + terms[at + LATE];
    terms[at + EARLY_POWER] = early > 0 ? (early / earlyMean) ** -lambda : 0;
    terms[at + LATE_POWER] = late > 0 ? (late / lateMean) ** -lambda : 0;
    return at;
  }

  /** A pooled block's part of T: the divergence of its counts from the null fit, less that from the ordered fit. */
  private difference(start: number, end: number, at: number): number {
    const { states, source, totals, counts } = this;
    const early = states[(end + 1) * STATE_SIZE + EARLY_SUM] - states[start * STATE_SIZE + EARLY_SUM];
    const late = states[(end + 1) * STATE_SIZE + LATE_SUM] - states[start * STATE_SIZE + LATE_SUM];
    if (this.measure.lambda !== undefined) {
      // For a power divergence, C(N, E1) = (E1/E0)^−λ (C(N, E0) − C(E1, E0)) in each row of a block.
      const earlyRest = source[at + EARLY_POWER] * (early - source[at + EARLY]);
      return early - earlyRest + (late - source[at + LATE_POWER] * (late - source[at + LATE]));
    }
    const { term, scale } = this.measure;
    const size = this.before[end + 1] - this.before[start];
    const pooled = this.pooled[end];
    let rest = 0;
    for (let j = start; j <= end; j++) {
      const gap = productDifference(counts[j], size, totals[j], pooled) / size;
      rest += term(totals[j] - counts[j], (totals[j] * (size - pooled)) / size, -gap);
      rest += term(counts[j], (totals[j] * pooled) / size, gap);
    }
    return early + late - scale * rest;
  }
}

import { fixedMarginsSampler, type RandomStream, shuffle, sum, type Warning, XstatError } from "@x/core";
import { cressieReadTerm } from "@x/divergence";
import { levelAt, shapeOf } from "../fitter/axes.js";
import { RESAMPLE_ADVICE, sparseFit } from "../table/cells.js";
import type { ScoredAxis } from "./ordered-axes.js";
import { requireWhole } from "./parts.js";
import { entropyTerms } from "./whole-table.js";

/** Some entries of a table: for each variable their levels, and their counts. */
export interface Entries {
  readonly codes: readonly Int32Array[];
  readonly weights: Float64Array;
}

const MOST_UNITS = 20_000_000;

/** Mutual independence of any number of variables, in time and memory that grow with the entries alone. */
export class MutualIndependence {
  readonly total: number;
  readonly df: number;
  private readonly sizes: number[];
  private readonly cellCount: number;

  constructor(private readonly axes: readonly ScoredAxis[]) {
    this.total = sum(axes[0].totals);
    if (this.total > 1e150)
      throw new XstatError("too-large", "The counts total over 1e150. Check that they are counts.");
    this.sizes = axes.map(({ totals }) => totals.length);
    this.cellCount = shapeOf(this.sizes).cellCount;
    this.df = this.cellCount - sum(this.sizes) + axes.length - 1;
  }

  /** Adds up the entries of each cell, after a counting sort on one variable at a time. */
  merge({ codes, weights }: Entries): Entries {
    // A measurement without ties has a cell for each unit already.
    if (this.sizes.includes(weights.length)) return { codes, weights };
    let order: Int32Array = new Int32Array(weights.length);
    for (let i = 0; i < order.length; i++) order[i] = i;
    for (const [v, levels] of codes.entries()) order = sortedBy(order, levels, this.sizes[v]);
    const merged = codes.map(() => new Int32Array(order.length));
    const counts = new Float64Array(order.length);
    let last = -1;
    for (let i = 0; i < order.length; i++) {
      let v = 0;
      while (last >= 0 && v < codes.length && codes[v][order[i]] === merged[v][last]) v++;
      if (v < codes.length) for (v = 0, last++; v < codes.length; v++) merged[v][last] = codes[v][order[i]];
      counts[last] += weights[order[i]];
    }
    return { codes: merged.map((levels) => levels.subarray(0, last + 1)), weights: counts.subarray(0, last + 1) };
  }

  /** X² and G² from distinct cells. The cells that are not listed are empty, and hold the rest of the expected total. */
  statistics({ codes, weights }: Entries): [number, number] {
    const { axes, total } = this;
    let pearson = 0;
    let deviance = 0;
    let unlisted = total;
    for (let i = 0; i < weights.length; i++) {
      let expected = total;
      for (let v = 0; v < axes.length; v++) expected *= axes[v].totals[codes[v][i]] / total;
      const gap = weights[i] - expected;
      pearson += (gap * gap) / expected;
      deviance += 2 * cressieReadTerm(weights[i], expected, 0, gap);
      unlisted -= expected;
    }
    const rest = weights.length < this.cellCount ? Math.max(0, unlisted) : 0;
    return [pearson + rest, deviance + 2 * rest];
  }

  /** The same for whole counts with these margins, as sums that are quicker and keep fewer digits. */
  quickStatistics(): (cells: Entries, statistics: Float64Array) => void {
    const { axes, total } = this;
    const xLogX = entropyTerms(total);
    const fixed = sum(axes.map(({ totals }) => xLogX(total) - sum(totals.map(xLogX)))) - xLogX(total);
    const reciprocals = axes.map(({ totals }) => totals.map((margin) => total / margin));
    return ({ codes, weights }, statistics) => {
      let squares = 0;
      let entropy = fixed;
      for (let i = 0; i < weights.length; i++) {
        let square = weights[i] * weights[i];
        for (let v = 0; v < codes.length; v++) square *= reciprocals[v][codes[v][i]];
        squares += square;
        entropy += xLogX(weights[i]);
      }
      statistics[0] = squares / total - total;
      statistics[1] = 2 * entropy;
    };
  }

  sparse(): Warning[] {
    const { axes, total, cellCount } = this;
    // At most n/5 cells can expect 5, so the rule can be settled without listing a table larger than this.
    if (cellCount > Math.min(MOST_UNITS, Math.max(100_000, total / 4))) {
      const message = `Most of the ${cellCount} expected counts are under 5, so the chi-square p-values of the whole table and of the remainder may be off. ${RESAMPLE_ADVICE}`;
      return [{ code: "sparse", message }];
    }
    const spread = (cells: Float64Array, { totals }: ScoredAxis): Float64Array =>
      new Float64Array(cells.length * totals.length).map(
        (_, i) => cells[Math.floor(i / totals.length)] * (totals[i % totals.length] / total),
      );
    return sparseFit(axes.reduce(spread, Float64Array.of(total)));
  }

  /** Draws tables with the same one-way margins, cell by cell or unit by unit, whichever are fewer. */
  sampler(observed: Entries): (random: RandomStream) => Entries {
    requireWhole(observed.weights);
    const { axes, total, cellCount } = this;
    if (cellCount <= total) {
      const shape = shapeOf(this.sizes);
      const codes = axes.map((_, v) => new Int32Array(cellCount).map((_, cell) => levelAt(shape, cell, v)));
      const first = fixedMarginsSampler(axes[0].totals, axes[1].totals);
      const extend = (random: RandomStream): Float64Array =>
        axes.slice(2).reduce((cells, { totals }) => fixedMarginsSampler(cells, totals)(random), first(random));
      return (random) => ({ codes, weights: extend(random) });
    }
    const units = axes.map(({ totals }) => {
      const levels = new Int32Array(total);
      for (let k = 0, from = 0; k < totals.length; from += totals[k++]) levels.fill(k, from, from + totals[k]);
      return levels;
    });
    const weights = new Float64Array(total).fill(1);
    return (random) =>
      this.merge({ codes: units.map((levels, v) => (v > 0 ? shuffle(random, levels.slice()) : levels)), weights });
  }
}

function sortedBy(order: Int32Array, levels: Int32Array, size: number): Int32Array {
  const [starts, sorted] = [new Int32Array(size + 1), new Int32Array(order.length)];
  for (let i = 0; i < levels.length; i++) starts[levels[i] + 1]++;
  for (let k = 1; k < starts.length; k++) starts[k] += starts[k - 1];
  for (let i = 0; i < order.length; i++) sorted[starts[levels[order[i]]]++] = order[i];
  return sorted;
}

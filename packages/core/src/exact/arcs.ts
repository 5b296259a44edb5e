// The arcs of the network: the ways to fill one column from what remains of the row totals.
import { sum } from "../numeric/precision.js";
import { logBinomialProbability } from "../special/saddle-point.js";
import type { Paths } from "./paths.js";
import { relevantSpan, type Span } from "./support.js";

/** The margins of a two-way table. */
export interface Margins {
  readonly rowTotals: Float64Array;
  readonly columnTotals: Float64Array;
}

/** A statistic as a sum over the arcs of the network. Columns are counted in the order in which they are filled, and a node is what remains of the row totals before one. */
export interface TableScoring {
  readonly observed: number;
  readonly threshold: number;
  /** Whether rows with different totals may change places in a node, which makes far fewer nodes. */
  readonly isBlindToRows: boolean;
  /** What a cell adds. `logWeight` is its factor of the probability of the column. */
  cell(row: number, column: number, count: number, logWeight: number): number;
  /** What a column adds besides, where its probability is its cells' factors over e^`logScale`. */
  column(logScale: number): number;
  /** Bounds on what the columns from `column` on add. */
  least(node: Int32Array, column: number): number;
  most(node: Int32Array, column: number): number;
  /** Another lower bound is the sum of this over the rows. By it an arc can be judged without finding its node. */
  leastOfRow(row: number, remaining: number, column: number): number;
}

/** What one row adds for each count that it can put in the column. */
interface Choices extends Span {
  readonly scores: Float64Array;
  /** Its factor of the column's probability. */
  readonly weights: Float64Array;
  /** The least that it can add in the later columns. */
  readonly floors: Float64Array;
}

/** The nodes before one column, and the paths that reach them. */
export interface Stage {
  readonly nodes: readonly Int32Array[];
  readonly paths: Paths;
}

/** One exact test under way. */
export interface Search {
  readonly table: Margins;
  readonly scoring: TableScoring;
  readonly logObserved: number;
  /** The work left, in units of one merged path (about 50 ns). */
  budget: number;
}

/** Takes up the arcs that `Arcs` holds at the moment, and returns the mass of the paths that they settle as extreme. */
export interface Follower {
  follow(arcs: Arcs, node: number): number;
}

/** Every arc costs `listed` for each row, and one that is followed costs `arc` or `lastArc` besides. */
export const COST = { listed: 0.04, arc: 2, lastArc: 0.5, tabulated: 10, step: 0.05, nodeCell: 4 };

const BATCH = 512;

/** The arcs that leave the nodes before one column, handed over in batches. The last stage fills two columns. */
export class Arcs {
  /** The batch: for each arc its counts by row, its probability, its score, and the least that can follow it. */
  size = 0;
  readonly counts: Int32Array;
  readonly weights = new Float64Array(BATCH);
  readonly scores = new Float64Array(BATCH);
  readonly floors = new Float64Array(BATCH);

  private readonly isLast: boolean;
  private readonly columnTotal: number;
  /** The total of this column and the later ones. */
  private readonly restTotal: number;
  private readonly logScale: number;
  private readonly known: Map<number, Choices>[];
  private readonly chosen: Int32Array;
  /** The least and the most that the rows from each on can hold. */
  private readonly fewest: Int32Array;
  private readonly most: Int32Array;
  private rows: Choices[] = [];
  private node = 0;
  private certain = Infinity;

  constructor(
    private readonly search: Search,
    private readonly column: number,
    private readonly follower: Follower,
  ) {
    const { rowTotals, columnTotals } = search.table;
    const height = rowTotals.length;
    this.isLast = column === columnTotals.length - 2;
    this.columnTotal = columnTotals[column];
    this.restTotal = sum(columnTotals.subarray(column));
    this.logScale = this.logWeight(this.columnTotal, this.restTotal);
    this.known = Array.from(rowTotals, () => new Map());
    this.counts = new Int32Array(BATCH * height);
    this.chosen = new Int32Array(height);
    this.fewest = new Int32Array(height + 1);
    this.most = new Int32Array(height + 1);
  }

  /** Follows all arcs of a stage. Returns the mass that is settled as extreme, or `null` once the budget is spent. */
  leave(stage: Stage): number | null {
    const { search } = this;
    const { starts, values, tails } = stage.paths;
    const live = Array.from(stage.nodes.keys()).filter((node) => starts[node] < starts[node + 1]);
    // The listing is paid for first, so that a hopeless table is given up at once.
    if (!live.every((node) => this.afford(stage.nodes[node]))) return null;
    const masses = new Float64Array(stage.nodes.length);
    for (const node of live) {
      this.start(stage.nodes[node]);
      this.node = node;
      this.certain = search.scoring.threshold - values[starts[node]];
      const [weight, score] = [Math.exp(-this.logScale), search.scoring.column(this.logScale)];
      masses[node] = this.fill(0, this.columnTotal, weight, score, 0, tails[starts[node]]) + this.handOver();
      if (search.budget < 0) return null;
    }
    return sum(masses);
  }

  /** Given their total, independent binomials with one chance are multivariate hypergeometric. */
  private logWeight(count: number, remaining: number): number {
    const { columnTotal, restTotal } = this;
    const [p, q] = [columnTotal / restTotal, (restTotal - columnTotal) / restTotal];
    return logBinomialProbability(count, remaining - count, p, q);
  }

  private tabulate(row: number, remaining: number): Choices {
    const { search, column, columnTotal } = this;
    const { from, to } = relevantSpan(
      (x) => this.logWeight(x, remaining) - this.logScale,
      (remaining * columnTotal) / this.restTotal,
      Math.min(remaining, columnTotal),
      search.logObserved,
    );
    search.budget -= COST.tabulated * (to - from + 1);
    const [scores, weights, floors] = [0, 1, 2].map(() => new Float64Array(search.budget < 0 ? 0 : to - from + 1));
    for (let i = 0; i < scores.length; i++) {
      const [log, rest] = [this.logWeight(from + i, remaining), remaining - from - i];
      weights[i] = Math.exp(log);
      scores[i] = search.scoring.cell(row, column, from + i, log);
      if (this.isLast) scores[i] += search.scoring.cell(row, column + 1, rest, 0);
      else floors[i] = search.scoring.leastOfRow(row, rest, column + 1);
    }
    const choices = { from: from | 0, to: to | 0, scores, weights, floors };
    this.known[row].set(remaining, choices);
    return choices;
  }

  private start(node: Int32Array): void {
    const { rows, fewest, most } = this;
    for (let row = 0; row < node.length; row++)
      rows[row] = this.known[row].get(node[row]) ?? this.tabulate(row, node[row]);
    for (let row = node.length - 1; row >= 0; row--) {
      fewest[row] = fewest[row + 1] + rows[row].from;
      most[row] = most[row + 1] + rows[row].to;
    }
  }

  private afford(node: Int32Array): boolean {
    const { search, rows } = this;
    this.start(node);
    if (search.budget < 0) return false;
    const spare = this.columnTotal - this.fewest[0];
    search.budget -= rows.length * (countWays(rows, spare) * COST.listed + 3 * Math.max(0, spare) * COST.step);
    return search.budget >= 0;
  }

  /** Chooses the count of one row, with `left` units still to place. `mass` is that of all paths at the node. */
  private fill(row: number, left: number, weight: number, score: number, floor: number, mass: number): number {
    const { rows, chosen, certain } = this;
    const { from, to, weights, scores, floors } = rows[row];
    const first = (Math.max(from, left - this.most[row + 1]) - from) | 0;
    const last = (Math.min(to, left - this.fewest[row + 1]) - from) | 0;
    let settled = 0;
    if (row < rows.length - 2) {
      for (let i = first; i <= last && this.search.budget >= 0; i++) {
        chosen[row] = from + i;
        settled += this.fill(row + 1, left - from - i, weight * weights[i], score + scores[i], floor + floors[i], mass);
      }
      return settled;
    }
    const { from: finalFrom, weights: finalWeights, scores: finalScores, floors: finalFloors } = rows[row + 1];
    // Most arcs take even the lowest path to the threshold, and are only added up.
    let beyond = 0;
    for (let i = first, k = (left - from - first - finalFrom) | 0; i <= last; i++, k--) {
      const total = score + scores[i] + finalScores[k];
      const least = floor + floors[i] + finalFloors[k];
      if (total + least >= certain || total >= certain) {
        beyond += weight * weights[i] * finalWeights[k];
        continue;
      }
      chosen[row] = from + i;
      chosen[row + 1] = finalFrom + k;
      const arc = this.size++;
      for (let r = 0; r < chosen.length; r++) this.counts[arc * chosen.length + r] = chosen[r];
      this.weights[arc] = weight * weights[i] * finalWeights[k];
      this.scores[arc] = total;
      this.floors[arc] = least;
      if (this.size === BATCH) settled += this.handOver();
    }
    return settled + beyond * mass;
  }

  private handOver(): number {
    this.search.budget -= this.size * (this.isLast ? COST.lastArc : COST.arc + 0.3 * this.rows.length);
    const settled = this.follower.follow(this, this.node);
    this.size = 0;
    return settled;
  }
}

/** The number of ways to pick one count from each span, such that together they exceed their least by `spare`. */
function countWays(spans: readonly Span[], spare: number): number {
  if (spare < 0) return 0;
  const ways = [1];
  for (let k = 1; k <= spare; k++) ways.push(0);
  for (const { from, to } of spans) {
    for (let k = 1; k <= spare; k++) ways[k] += ways[k - 1];
    // Past 2^53 the differences below are rounding noise, and the count is far beyond any budget.
    if (ways[spare] >= 2 ** 53) return Infinity;
    for (let k = spare; k > to - from; k--) ways[k] -= ways[k - (to - from) - 1];
  }
  return ways[spare];
}

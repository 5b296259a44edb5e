// The exact tail of a statistic over all tables with given margins, by the network of Mehta and Patel (1983). Tables
// are built column by column; bounds on the rest settle most paths early, and equal paths are merged. The last two
// columns are listed for each node and never stored.
import { sum } from "../numeric/precision.js";
import { firstAtLeast } from "../numeric/sort.js";
import { Arcs, COST, type Follower, type Margins, type Search, type Stage, type TableScoring } from "./arcs.js";
import { MOST_PATHS, PathCollector, type Paths } from "./paths.js";

const MOST_NODES = 1_500_000;

/**
 * The probability, given the margins, of the tables that reach the scoring's threshold (Mehta and Patel 1983), or
 * `null` past `budget` steps. There must be three rows or more, and both margins must rise. `logObserved` is the log
 * probability of one such table: those far rarer are passed over.
 *
 * @example
 * const ones = Float64Array.of(1, 1, 1);
 * const cell = (row, column, count) => (row + column === 0 ? count : 0);
 * const bounds = { least: () => 0, leastOfRow: () => 0, most: () => 1 };
 * const corner = { observed: 1, threshold: 0.5, isBlindToRows: false, cell, column: () => 0, ...bounds };
 * networkTail({ rowTotals: ones, columnTotals: ones }, corner, -2, 1e6); // => 1 / 3
 */
export function networkTail(table: Margins, scoring: TableScoring, logObserved: number, budget: number): number | null {
  if (scoring.threshold <= 0) return 1;
  // A node's key is a number with one digit a row.
  const keyCount = table.rowTotals.subarray(1).reduce((keys, total) => keys * (total + 1), 1);
  if (keyCount > Number.MAX_SAFE_INTEGER || sum(table.rowTotals) >= 2 ** 31) return null;
  const search: Search = { table, scoring, logObserved, budget };
  const origin = new PathCollector(1);
  origin.add(0, 0, 1);
  let stage: Stage = { nodes: [Int32Array.from(table.rowTotals)], paths: origin.finish(1) };
  let tail = 0;
  const last = table.columnTotals.length - 2;
  for (let column = 0; column < last; column++) {
    const next = new NextStage(search, stage, column + 1);
    const settled = new Arcs(search, column, next).leave(stage);
    if (settled === null) return null;
    tail += settled;
    stage = next.finish();
  }
  const settled = new Arcs(search, last, new Ending(stage.paths, scoring.threshold)).leave(stage);
  return settled === null ? null : Math.min(1, tail + settled);
}

/** Gathers the nodes before `column`, and the paths to them that the bounds leave open. */
class NextStage implements Follower {
  private readonly collector: PathCollector;
  private readonly indexOf = new Map<number, number>();
  private readonly nodes: Int32Array[] = [];
  private readonly hopeless: number[] = [];
  private readonly certain: number[] = [];
  private readonly child: Int32Array;

  constructor(
    private readonly search: Search,
    private readonly before: Stage,
    private readonly column: number,
  ) {
    this.collector = PathCollector.forOrdering(search.scoring, search.table.columnTotals.length);
    this.child = new Int32Array(search.table.rowTotals.length);
  }

  follow(arcs: Arcs, node: number): number {
    const { search, collector, hopeless, certain } = this;
    const { nodes, paths } = this.before;
    let settled = 0;
    for (let arc = 0; arc < arcs.size && search.budget >= 0; arc++) {
      const key = this.keyAfter(nodes[node], arcs.counts, arc);
      const next = this.indexOf.get(key) ?? this.addNode(key, arcs.floors[arc]);
      const { offered } = collector;
      settled += collector.extend(
        paths,
        node,
        next,
        arcs.scores[arc],
        arcs.weights[arc],
        hopeless[next],
        certain[next],
      );
      search.budget -= collector.offered - offered;
      if (collector.size > MOST_PATHS || this.nodes.length > MOST_NODES) search.budget = -1;
    }
    return settled;
  }

  finish(): Stage {
    return { nodes: this.nodes, paths: this.collector.finish(this.nodes.length) };
  }

  /** Leaves in `child` what an arc leaves of the row totals, sorted among the rows that may change places. */
  private keyAfter(parent: Int32Array, counts: Int32Array, arc: number): number {
    const { child } = this;
    const { rowTotals } = this.search.table;
    const { isBlindToRows } = this.search.scoring;
    for (let row = 0; row < child.length; row++) {
      const remaining = parent[row] - counts[arc * child.length + row];
      let place = row;
      while (place > 0 && child[place - 1] > remaining && (isBlindToRows || rowTotals[place - 1] === rowTotals[row])) {
        child[place] = child[--place];
      }
      child[place] = remaining;
    }
    let key = 0;
    for (let row = 1; row < child.length; row++) key = key * (rowTotals[row] + 1) + child[row];
    return key;
  }

  private addNode(key: number, floor: number): number {
    const { search, child, column } = this;
    const { scoring } = search;
    this.indexOf.set(key, this.nodes.length);
    this.hopeless.push(scoring.threshold - scoring.most(child, column));
    this.certain.push(scoring.threshold - Math.max(floor, scoring.least(child, column)));
    search.budget -= 20 + COST.nodeCell * child.length * (search.table.columnTotals.length - column + 1);
    return this.nodes.push(child.slice()) - 1;
  }
}

/** Pairs each way to fill the last two columns with the paths that it takes to the threshold. */
class Ending implements Follower {
  constructor(
    private readonly paths: Paths,
    private readonly threshold: number,
  ) {}

  follow({ size, scores, weights }: Arcs, node: number): number {
    const { starts, values, tails } = this.paths;
    const end = starts[node + 1];
    let settled = 0;
    for (let arc = 0; arc < size; arc++) {
      const first = firstAtLeast(values, this.threshold - scores[arc], starts[node], end);
      if (first < end) settled += weights[arc] * tails[first];
    }
    return settled;
  }
}

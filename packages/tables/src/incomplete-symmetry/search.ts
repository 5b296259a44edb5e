// The likelihood is not concave, so each model is climbed from many starts.
import { drawDirichlet, RandomStream, shuffle, sum } from "@x/core";
import { type Climb, NewtonClimber } from "./climb.js";
import { type Nonresponse, PanelModel } from "./model.js";

export interface Fit extends Climb {
  readonly model: PanelModel;
}

export interface FitPair {
  readonly unconstrained: Fit;
  readonly symmetric: Fit;
}

const RANDOM_STARTS = 10;
const MOST_CORNER_PAIRS = 25;
/** Above this many levels Newton steps are dear, so EM runs longer and only its leaders are finished. */
const FEW_LEVELS = 8;
const HEATS = [
  { steps: 100, leaders: 16 },
  { steps: 900, leaders: 4 },
];

/** One account of nonresponse, with and without symmetry. It can be fitted to many tables. */
export class PairFitter {
  private readonly unconstrained: NewtonClimber;
  private readonly symmetric: NewtonClimber;

  constructor(levelCount: number, nonresponse: Nonresponse) {
    this.unconstrained = new NewtonClimber(new PanelModel(levelCount, nonresponse, false));
    this.symmetric = new NewtonClimber(new PanelModel(levelCount, nonresponse, true));
  }

  /** The best fits from the centre, the corners and random points. */
  search(counts: Float64Array, seed: number): FitPair {
    const { model } = this.unconstrained;
    const table = smoothedTable(counts, model.levelCount);
    const starts = model.nonresponse === "ignorable" ? [] : scatteredStarts(model, table, new RandomStream(seed));
    return this.fitFrom(counts, [centre(model, table), ...starts]);
  }

  /** The best fits from the centre and from the fits to a like table. */
  refit(counts: Float64Array, like: FitPair): FitPair {
    const { model } = this.unconstrained;
    const middle = centre(model, smoothedTable(counts, model.levelCount));
    // A start on the boundary may give no chance to a cell that this table has.
    const near = [like.unconstrained, like.symmetric].map((fit) =>
      toStart(fit).map((x, at) => 0.99 * x + 0.01 * middle[at]),
    );
    return this.fitFrom(counts, [middle, ...near]);
  }

  private fitFrom(counts: Float64Array, starts: readonly Float64Array[]): FitPair {
    const n = sum(counts);
    const shares = counts.map((count) => count / n);
    const free = bestOf(this.unconstrained, shares, starts);
    const symmetric = better(bestOf(this.symmetric, shares, starts), bestOf(this.symmetric, shares, [toStart(free)]));
    // With this start the unconstrained fit is never the worse of the two.
    return { symmetric, unconstrained: better(free, bestOf(this.unconstrained, shares, [toStart(symmetric)])) };
  }
}

/** The G² of a pair of fits to n units, and the rise that symmetry causes. */
export function statisticsOf(
  { unconstrained, symmetric }: FitPair,
  n: number,
): { fit: number; symmetricFit: number; symmetry: number } {
  const fit = 2 * n * unconstrained.discrepancy;
  const symmetricFit = Math.max(fit, 2 * n * symmetric.discrepancy);
  return { fit, symmetricFit, symmetry: symmetricFit - fit };
}

/** Starts are points of the unconstrained model. */
function bestOf(climber: NewtonClimber, shares: Float64Array, starts: readonly Float64Array[]): Fit {
  const { model } = climber;
  const heats = model.levelCount > FEW_LEVELS ? HEATS : [{ steps: 5 * model.levelCount, leaders: starts.length }];
  let points = starts.map((start) => model.pointAt(start, start.subarray(model.firstU)));
  let spent = 0;
  for (const { steps, leaders } of heats) {
    for (const point of points) for (let step = 0; step < steps; step++) model.step(shares, point);
    spent += steps;
    if (points.length <= leaders) continue;
    const ranked = points.map((point) => ({ point, value: model.discrepancy(shares, point) }));
    ranked.sort((a, b) => a.value - b.value);
    points = ranked.slice(0, leaders).map(({ point }) => point);
  }
  return points.map((point) => ({ model, ...climber.climb(shares, point, spent) })).reduce(better);
}

/** The earlier fit keeps a tie, so that rounding does not choose among equal maxima. */
function better(held: Fit, rival: Fit): Fit {
  const gain = held.discrepancy - rival.discrepancy;
  const rounding = 1e-14 * Math.sqrt(held.discrepancy) + 1e-20;
  return gain > rounding || (gain >= -rounding && rival.converged && !held.converged) ? rival : held;
}

function toStart({ model, point }: Fit): Float64Array {
  const start = point.slice();
  start.set(model.tableAt(point));
  return start;
}

/** The complete pairs, with half a unit added to each cell, as shares. */
function smoothedTable(counts: Float64Array, levelCount: number): Float64Array {
  const table = new Float64Array(levelCount ** 2).map((_, cell) => counts[cell + Math.floor(cell / levelCount)] + 0.5);
  const total = sum(table);
  return table.map((count) => count / total);
}

function centre(model: PanelModel, table: Float64Array): Float64Array {
  return model.pointAt(table, new Float64Array(model.size - model.firstU).fill(0.2));
}

function scatteredStarts(model: PanelModel, table: Float64Array, random: RandomStream): Float64Array[] {
  const { levelCount, nonresponse, firstU, firstV, size } = model;
  const corners = Array.from({ length: levelCount }, (_, high) =>
    Array.from({ length: levelCount }, (_, level) => (level === high ? 0.5 : 0.02)),
  );
  const us = nonresponse === "a" ? [[0.2]] : corners;
  const vs = nonresponse === "c" ? [new Array<number>(size - firstV).fill(0.2)] : corners;
  const pairs = us.flatMap((u) => vs.map((v) => [...u, ...v]));
  const most = Math.max(MOST_CORNER_PAIRS, levelCount);
  if (pairs.length > most) shuffle(random, pairs);
  const draw = (): Float64Array => new Float64Array(size - firstU).map(() => 0.02 + 0.96 * random.uniform());
  const flat = new Float64Array(firstU).fill(1);
  return [
    ...pairs.slice(0, most).map((chances) => model.pointAt(table, chances)),
    ...Array.from({ length: RANDOM_STARTS }, () => model.pointAt(table, draw())),
    // In a sparse table the missing answers may belong in a cell with no complete pair, which starts near 0 above.
    ...Array.from({ length: RANDOM_STARTS }, () => model.pointAt(drawDirichlet(random, flat), draw())),
  ];
}

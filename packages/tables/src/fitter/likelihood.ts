import { expEach, sum } from "@x/core";
import type { ModelColumns } from "./columns.js";
import type { FacialSet } from "./facial-set.js";
import type { GramFactor } from "./gram-factor.js";
import type { ModelStructure } from "./structure.js";

/** Fitted values, and how the search for them ended. */
export interface Solution {
  readonly fitted: Float64Array;
  readonly converged: boolean;
  readonly iterations: number;
}

/** A fit inside the facial set never underflows to 0, which would put it outside. */
const LEAST_FIT = 1e-300;
const TOLERANCE = 1e-11;
const MOST_STEPS = 300;

/**
 * The maximum likelihood fit on the facial set: in closed form if there is one, else by some cycles of proportional
 * fitting and then Newton's method. `start` may be the fit of any other model.
 */
export function maximiseLikelihood(
  structure: ModelStructure,
  counts: Float64Array,
  face: FacialSet,
  start?: Float64Array,
): Solution {
  const { margins, exposure, shape, width } = structure;
  const fitted = face.cells.slice();
  if (exposure) for (let i = 0; i < fitted.length; i++) fitted[i] *= exposure[i];
  const level = sum(counts) / sum(fitted);
  for (let i = 0; i < fitted.length; i++) fitted[i] *= level;
  if (structure.isChordal && !exposure) {
    margins.scale(fitted, margins.totals(counts));
    return { fitted, converged: true, iterations: 1 };
  }
  const { columns } = structure;
  const cycleCost = 4 * shape.cellCount * margins.generators.length;
  // As many cycles as cost about one Newton step, each of which they tend to save.
  const affordable = Math.floor((width ** 3 / 16 + 8 * shape.cellCount * shape.sizes.length) / cycleCost);
  const mostCycles = columns ? Math.min(100, affordable) : Math.max(200, Math.min(5000, 4e10 / cycleCost));
  const targets = mostCycles > 0 ? margins.totals(counts) : [];
  let [cycles, change] = [0, Infinity];
  for (; cycles < mostCycles && change > TOLERANCE / 100; cycles++) change = margins.scale(fitted, targets);
  if (!columns || (structure.parts.size === 0 && change <= TOLERANCE / 100)) {
    return { fitted, converged: change <= TOLERANCE, iterations: cycles };
  }
  const aliased = face.aliased ?? structure.spanOn(face.cells)?.aliased ?? new Uint8Array(width);
  const warm = start && projectFit(columns, aliased, fitted, start);
  const solution = newton(columns, aliased, counts, warm && loss(counts, warm) < loss(counts, fitted) ? warm : fitted);
  return { ...solution, iterations: cycles + solution.iterations };
}

/** The member of the model that is nearest to `target` in weighted least squares of logs. `base` is any member. */
export function projectFit(
  columns: ModelColumns,
  aliased: Uint8Array,
  base: Float64Array,
  target: Float64Array,
): Float64Array {
  const weights = base.map((value, i) => (value > 0 ? target[i] || value : 0));
  const pulls = weights.map((weight, i) => (weight > 0 ? weight * Math.log(weight / base[i]) : 0));
  const fitted = base.slice();
  advance(fitted, columns.times(columns.factor(weights, aliased).solve(columns.transposeTimes(pulls))), 1);
  return fitted;
}

/** Runs of this many cells stay in the cache between the passes of `advance`. */
const RUN = 2048;
let growths: Float64Array | undefined;

/** Multiplies the positive cells by exp(size × move). */
export function advance(fitted: Float64Array, move: Float64Array, size: number): void {
  for (let from = 0; from < fitted.length; from += RUN) advanceRun(fitted, move, size, from);
}

function advanceRun(fitted: Float64Array, move: Float64Array, size: number, from: number): void {
  const length = Math.min(RUN, fitted.length - from);
  if (growths?.length !== length) growths = new Float64Array(length);
  const run = growths;
  for (let i = 0; i < length; i++) run[i] = size * move[from + i];
  expEach(run, run);
  for (let i = 0; i < length; i++) {
    if (fitted[from + i] > 0) fitted[from + i] = Math.max(LEAST_FIT, fitted[from + i] * run[i]);
  }
}

/** The largest move among the positive cells. */
export function longestMove(fitted: Float64Array, move: Float64Array): number {
  let longest = 0;
  for (let i = 0; i < fitted.length; i++) if (fitted[i] > 0) longest = Math.max(longest, Math.abs(move[i]));
  return longest;
}

function loss(counts: Float64Array, fitted: Float64Array): number {
  let total = 0;
  for (let i = 0; i < counts.length; i++) if (fitted[i] > 0) total += fitted[i] - counts[i] * Math.log(fitted[i]);
  return total;
}

function newton(columns: ModelColumns, aliased: Uint8Array, counts: Float64Array, fitted: Float64Array): Solution {
  const [move, score] = [new Float64Array(counts.length), new Float64Array(columns.count)];
  const buffer = new Float64Array(columns.count ** 2);
  const rank = columns.count - sum(aliased);
  // An old factor still shrinks the error by the drift of the log fit since it was made, which pays when it is dear.
  const mostDrift = columns.count ** 3 > 50 * counts.length * columns.shape.sizes.length ? 0.1 : 0.001;
  let factor: GramFactor | undefined;
  for (let step = 1, drift = 0; step <= MOST_STEPS; step++) {
    if (!factor || drift > mostDrift) [factor, drift] = [columns.factor(fitted, aliased, buffer), 0];
    writeGaps(counts, fitted, move);
    columns.times(factor.solve(columns.transposeTimes(move, score)), move);
    const longest = longestMove(fitted, move);
    if (!Number.isFinite(longest)) return { fitted, converged: false, iterations: step };
    const size = longest > 0.5 ? stepSize(counts, fitted, move, longest) : 1;
    advance(fitted, move, size);
    if (longest < 1e-8 && longest * (drift + longest) < TOLERANCE / 10) {
      return { fitted, converged: factor.rank === rank, iterations: step };
    }
    drift += size * longest;
  }
  return { fitted, converged: false, iterations: MOST_STEPS };
}

function writeGaps(counts: Float64Array, fitted: Float64Array, gaps: Float64Array): void {
  for (let i = 0; i < gaps.length; i++) gaps[i] = counts[i] - fitted[i];
}

/** Halves the step until the likelihood rises, as it must once no cell moves by more than ½. */
function stepSize(counts: Float64Array, fitted: Float64Array, move: Float64Array, longest: number): number {
  let size = Math.min(1, 200 / longest);
  for (; size * longest > 0.5; size /= 2) {
    let gain = 0;
    for (let i = 0; i < counts.length; i++) {
      if (fitted[i] > 0) gain += counts[i] * size * move[i] - fitted[i] * (Math.exp(size * move[i]) - 1);
    }
    if (gain > 0) break;
  }
  return size;
}

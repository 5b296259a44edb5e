import { gather, sum } from "@x/core";
import { type Bell, firstOverlaps, gramMatrix, sumBells } from "./overlap.js";
import { lowestApart, type Points, thinEvenly } from "./points.js";
import { factorCost } from "./skyline.js";

/** Minimise Q = a′Ga − 2a′p over a ≥ 0, Σa = 1, where G holds the overlaps of the centres. */
export interface Programme {
  /** Sorted by their first coordinate. */
  readonly centres: Points;
  /** p, on the scale at which G has a unit diagonal. */
  readonly targets: Float64Array;
  readonly overlap: Bell;
}

/** Positive weights on some of the centres, listed by rising index. */
interface Weighting {
  readonly support: Int32Array;
  readonly weights: Float64Array;
}

/** With D = Ga − p: `level` is a′D, and `gap`, twice its excess over the least D, bounds Q less its minimum. */
interface Certificate {
  readonly objective: number;
  readonly level: number;
  readonly gap: number;
  readonly converged: boolean;
}

interface Solution extends Weighting, Certificate {
  readonly iterations: number;
}

interface SolverOptions {
  /** The gap at which to stop, as a share of |Q|. */
  readonly tolerance?: number;
  /** Centres to start from, rising. By default, the one with the largest p. */
  readonly start?: Int32Array;
  readonly maxIterations?: number;
}

const RIDGE = 1e-12;
const WORKING_SET = 2000;
/** About 2,300 centres that all overlap. In one dimension, where few do, it is never reached. */
const MOST_FACTOR_COST = 2e9;

/**
 * Solves the programme by an active-set method after Lawson and Hanson (1974). It works on a thinned set of centres,
 * checks the certificate on all, and takes in those that break it. G is only ever formed on the active centres.
 */
export function solveProgramme(programme: Programme, options: SolverOptions = {}): Solution {
  const { centres, targets, overlap } = programme;
  const { tolerance = 1e-9, maxIterations = 2000 } = options;
  let support = options.start ?? Int32Array.of(indexOfLeast(targets, -1));
  if (centres.count <= WORKING_SET) return solveDirectly(programme, support, tolerance, maxIterations);

  let working = union(thinEvenly(centres.count, WORKING_SET), support);
  let recent = working;
  for (let iterations = 0, goal = Math.max(tolerance, 1e-6); ; ) {
    const part = { centres: centres.pick(working), targets: gather(targets, working), overlap };
    const solved = solveDirectly(part, placesIn(working, support), goal, maxIterations - iterations);
    iterations += solved.iterations;
    support = solved.support.map((place) => working[place]);
    const fit = { support, weights: solved.weights };
    const { slopes, certificate, limit } = certify(programme, fit, tolerance);
    if (certificate.converged || !solved.converged) return { ...fit, ...certificate, iterations };
    const fresh = violators(slopes, limit, Math.max(WORKING_SET, 8 * support.length));
    // Old candidates stay while they are few, since the next steps are likely to need some of them.
    working = union(working.length > 2 * WORKING_SET ? union(support, recent) : working, fresh);
    recent = fresh;
    goal = Math.max(tolerance, Math.min(goal, (1e-3 * certificate.gap) / Math.abs(certificate.objective)));
  }
}

/** An even sample of the centres whose D is below `limit`, with the worst of them. */
function violators(slopes: Float64Array, limit: number, most: number): Int32Array {
  const all = new Int32Array(slopes.length);
  let count = 0;
  for (let j = 0; j < slopes.length; j++) if (slopes[j] < limit) all[count++] = j;
  const some = thinEvenly(count, most).map((i) => all[i]);
  return union(some, [indexOfLeast(slopes)]);
}

function solveDirectly(programme: Programme, start: Int32Array, tolerance: number, maxIterations: number): Solution {
  const even = { support: start, weights: new Float64Array(start.length).fill(1 / start.length) };
  let fit = descend(programme, even, []) ?? even;
  for (let iterations = 1; ; iterations++) {
    const { slopes, certificate, limit } = certify(programme, fit, tolerance);
    if (certificate.converged || iterations >= maxIterations) return { ...fit, ...certificate, iterations };
    const most = Math.max(4, fit.support.length);
    const next = descend(programme, fit, lowestApart(programme.centres, slopes, { limit, radius: 1.5, most }));
    const isSame = next?.support.length === fit.support.length && next.support.every((j, k) => j === fit.support[k]);
    if (!next || isSame) return { ...fit, ...certificate, iterations };
    fit = next;
  }
}

/** D at every centre, the certificate, and the D below which a centre breaks it. */
function certify(
  { centres, targets, overlap }: Programme,
  { support, weights }: Weighting,
  tolerance: number,
): { slopes: Float64Array; certificate: Certificate; limit: number } {
  const slopes = sumBells(overlap, centres.pick(support), weights, centres);
  for (let j = 0; j < slopes.length; j++) slopes[j] -= targets[j];
  let [level, matched] = [0, 0];
  for (let k = 0; k < support.length; k++) {
    level += weights[k] * slopes[support[k]];
    matched += weights[k] * targets[support[k]];
  }
  const objective = level - matched;
  const least = slopes[indexOfLeast(slopes)];
  // On a coarse mesh Q can be near 0, and the ridge alone leaves a gap of its own size times a′Ga.
  const limit = level - Math.max(tolerance * Math.abs(objective), 10 * RIDGE * (level + matched)) / 2;
  const gap = Math.max(0, 2 * (level - least));
  return { slopes, limit, certificate: { objective, level, gap, converged: least >= limit } };
}

/**
 * Moves from feasible weights towards the best of sum 1 on their centres and the entering ones. A centre whose weight
 * reaches zero on the way is dropped and the goal is found again, so Q never rises. `null` if they are too many.
 */
function descend(
  { centres, targets, overlap }: Programme,
  fit: Weighting,
  entering: readonly number[],
): Weighting | null {
  const members = union(fit.support, entering);
  const points = centres.pick(members);
  const first = firstOverlaps(overlap, points);
  if (factorCost(first) > MOST_FACTOR_COST) return null;
  const factor = gramMatrix(overlap, points, RIDGE, first);
  factor.factorise(RIDGE / 10);
  const weights = new Float64Array(members.length);
  placesIn(members, fit.support).forEach((place, k) => {
    weights[place] = fit.weights[k];
  });
  const wanted = gather(targets, members);
  const kept = new Float64Array(members.length).fill(1);
  const [goal, even] = [wanted.slice(), kept.slice()];
  for (;;) {
    goal.set(wanted);
    even.set(kept);
    withUnitSum(factor.solve(goal), factor.solve(even));
    const shareAt = (k: number): number =>
      kept[k] === 0 || goal[k] > 0 ? Infinity : weights[k] / (weights[k] - goal[k]) || 0;
    let share = Infinity;
    for (let k = 0; k < goal.length; k++) share = Math.min(share, shareAt(k));
    if (share === Infinity) return positivePart(members, goal);
    for (let k = 0; k < goal.length; k++) {
      if (shareAt(k) === share) {
        factor.detach(k);
        weights[k] = wanted[k] = kept[k] = 0;
      } else weights[k] = Math.max(0, weights[k] + share * (goal[k] - weights[k]));
    }
  }
}

/** G⁻¹(p + λ1) with the λ that makes its sum 1, from G⁻¹p, which it overwrites, and G⁻¹1. */
export function withUnitSum(free: Float64Array, even: Float64Array): Float64Array {
  let [freeTotal, evenTotal] = [0, 0];
  for (let k = 0; k < free.length; k++) {
    freeTotal += free[k];
    evenTotal += even[k];
  }
  for (let k = 0; k < free.length; k++) free[k] += ((1 - freeTotal) / evenTotal) * even[k];
  return free;
}

function positivePart(members: Int32Array, weights: Float64Array): Weighting {
  const total = sum(weights);
  return {
    support: members.filter((_, k) => weights[k] > 0),
    weights: weights.filter((weight) => weight > 0).map((weight) => weight / total),
  };
}

function indexOfLeast(values: Float64Array, sign: number = 1): number {
  let best = 0;
  for (let j = 1; j < values.length; j++) if (sign * values[j] < sign * values[best]) best = j;
  return best;
}

function union(a: Int32Array, b: ArrayLike<number>): Int32Array {
  const all = new Int32Array(a.length + b.length);
  all.set(a);
  all.set(b, a.length);
  all.sort();
  let size = 0;
  for (let k = 0; k < all.length; k++) if (size === 0 || all[k] !== all[size - 1]) all[size++] = all[k];
  return all.subarray(0, size);
}

/** Where each of some rising indices stands in a rising list that holds them all. */
function placesIn(list: Int32Array, indices: Int32Array): Int32Array {
  let place = 0;
  return indices.map((index) => {
    while (list[place] !== index) place++;
    return place;
  });
}

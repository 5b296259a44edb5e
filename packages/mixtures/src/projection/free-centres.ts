import { gather, mean, type RandomStream, type WorkOptions } from "@x/core";
import { solveProgramme } from "../least-squares/active-set.js";
import { NORMAL_OVERLAP, sumBells } from "../least-squares/overlap.js";
import { linkedGroups, lowestApart, Points } from "../least-squares/points.js";
import { type Dip, findDips } from "./descent.js";
import { type Fit, weigh } from "./fit.js";
import { Slider } from "./slide.js";
import { evaluateEach, type SmoothedPilot } from "./smoothed.js";
import { probesAround, withGrid } from "./starts.js";

export interface FreeFit extends Fit {
  /** Twice the excess of λ over the least D that the search found. */
  readonly gap: number;
  readonly converged: boolean;
  readonly iterations: number;
}

/** The start points, sorted, with b at each. */
interface Starts {
  readonly centres: Points;
  readonly targets: Float64Array;
}

const TOLERANCE = 1e-7;
const MOST_ROUNDS = 200;
const MOST_IDLE_ROUNDS = 6;
const MERGE_RADIUS = 0.2;
const MOST_DESCENTS = 3000;

/**
 * Minimises Q over the weights, the centres and their number. Each round slides the centres, merges close ones, and
 * adds the local minima of D that lie below λ: the sliding Frank–Wolfe scheme of Denoyelle and others (2019).
 */
export function projectFreely(
  pilot: SmoothedPilot,
  startPoints: Points,
  random: RandomStream,
  { onProgress }: WorkOptions,
): FreeFit {
  const unsorted = withGrid(startPoints);
  const centres = unsorted.pick(unsorted.order());
  const starts = { centres, targets: evaluateEach(pilot, centres) };
  const { support } = solveProgramme({ ...starts, overlap: NORMAL_OVERLAP }, { tolerance: 1e-5 });
  const slider = new Slider(pilot);
  let fit = weigh(pilot, centres.pick(support));
  let [lowest, allowance, idle, fraction] = [Infinity, 1e-9, 0, 0];
  for (let iterations = 1; ; iterations++) {
    fit = mergeNeighbours(pilot, slider, slider.slide(fit), allowance);
    const size = Math.abs(fit.objective);
    const dips = search(pilot, fit, starts, random);
    const gap = 2 * dips.reduce((most, dip) => Math.max(most, fit.level - dip.value), 0);
    const converged = gap <= TOLERANCE * size;
    // A merge that costs almost nothing in Q may still reopen the gap, and be undone in every round.
    idle = fit.objective < lowest - Math.max(allowance, 1e-14) * size ? 0 : idle + 1;
    if (idle > 0) allowance /= 100;
    lowest = Math.min(lowest, fit.objective);
    const isOver = converged || iterations === MOST_ROUNDS || idle === MOST_IDLE_ROUNDS;
    fraction = isOver ? 1 : Math.max(fraction, Math.log(gap / size) / Math.log(TOLERANCE));
    onProgress?.({ stage: "Projecting", fraction });
    if (isOver) return { ...fit, gap, converged, iterations };

    const entering = dips.filter((dip) => fit.level - dip.value > (TOLERANCE * size) / 4).map((dip) => dip.point);
    const enlarged = weigh(pilot, fit.centres.concat(Points.of(entering, centres.dimension)));
    if (enlarged.objective <= fit.objective + 1e-12 * size) fit = enlarged;
  }
}

/** Minima of D. The most promising starts go first, and the rest are tried only if those would close the gap. */
function search(pilot: SmoothedPilot, fit: Fit, { centres, targets }: Starts, random: RandomStream): Dip[] {
  const allowed = (TOLERANCE * Math.abs(fit.objective)) / 2;
  const slopes = sumBells(NORMAL_OVERLAP, fit.centres, fit.weights, centres).map((value, i) => value - targets[i]);
  const lowest = (radius: number, most: number): Points =>
    centres.pick(lowestApart(centres, slopes, { limit: Infinity, radius, most }));
  const descendFrom = (points: Points): Dip[] => {
    const rows = Array.from({ length: points.count }, (_, i) => points.row(i));
    return findDips(pilot, fit, rows, allowed / 1000);
  };
  const dips = descendFrom(fit.centres.concat(lowest(0.8, 20 + 2 * fit.centres.count)));
  if (dips.some((dip) => fit.level - dip.value > allowed)) return dips;
  const most = Math.max(MOST_DESCENTS, 8 * fit.centres.count);
  const rest = centres.count <= most ? centres : lowest(0.4, most);
  return descendFrom(fit.centres.concat(probesAround(fit.centres, random)).concat(rest));
}

/** Replaces close centres by their weighted mean, wherever that raises Q by less than `allowance` of itself. */
function mergeNeighbours(pilot: SmoothedPilot, slider: Slider, start: Fit, allowance: number): Fit {
  const ceiling = start.objective + allowance * Math.abs(start.objective);
  let fit = start;
  for (let isMerged = true; isMerged; ) {
    const before = fit;
    const groups = linkedGroups(before.centres, MERGE_RADIUS).filter((group) => group.length > 1);
    // All at once, which nearly always serves; failing that, each of the first few alone.
    const plans = [groups, ...(groups.length > 1 ? groups.slice(0, 8).map((group) => [group]) : [])];
    isMerged = plans.some((plan) => {
      if (plan.length === 0) return false;
      const merged = slider.slide(weigh(pilot, pooled(before, plan)));
      if (merged.objective <= ceiling) fit = merged;
      return fit === merged;
    });
  }
  return fit;
}

function pooled({ centres, weights }: Fit, groups: readonly number[][]): Points {
  const gone = new Set(groups.flat());
  const means = groups.map((group) =>
    centres
      .pick(group)
      .columns()
      .map((column) => mean(column, gather(weights, group))),
  );
  return centres.pick([...weights.keys()].filter((k) => !gone.has(k))).concat(Points.of(means, centres.dimension));
}

// Newton's method of its own, not core's: the chart and the level are chosen afresh at each step, since a scale
// parameter may move over many orders of magnitude on the way, and a run that collapses must be cut short.
import { cholesky, choleskySolve, dot, multiply, symmetricEigen } from "@x/core";
import type { Density, Weighted } from "../families/density.js";
import { type Evaluation, evaluate, type Problem, valueAtLevel } from "./objective.js";
import type { Chart, Restriction } from "./restriction.js";

export interface Run extends Evaluation {
  readonly converged: boolean;
  readonly iterations: number;
}

interface DescentOptions {
  /** Whether a run from `start` that has come to this density is to be dropped. */
  readonly isLost?: (density: Density, start: Density) => boolean;
  /** A small sample with nearly the same Hessian. */
  readonly guide?: Weighted;
}

const MOST_ITERATIONS = 200;
const GUIDED_ITERATIONS = 6;
const TOLERANCE = 1e-12;
/** Each step on a large sample is a pass over it, and its sums hold fewer digits. */
const GUIDED_TOLERANCE = 1e-10;
const FLAT = 1e-9;

/** With no squared pivot under this, the error of one-sided differences cannot change the verdict on a Hessian. */
const WELL_CURVED = 0.02;

/**
 * The Hessian in a chart, by central differences of the gradient, on the footing of the density's level. Given the
 * `slope` at the chart's centre, one-sided ones do where they find it well curved.
 */
export function curvature(
  problem: Problem,
  chart: Chart,
  { level }: Density,
  slope?: Float64Array,
): Float64Array | null {
  const { size } = chart;
  const differences = (step: number): Float64Array | null => {
    const hessian = new Float64Array(size * size);
    for (let j = 0; j < size; j++) {
      const there = evaluate(problem, chart.lift(new Float64Array(size).fill(step, j, j + 1)));
      if (!there) return null;
      const factor = Math.exp(problem.tuning * (there.density.level - level));
      const moved = slopeIn(chart, there);
      for (let i = 0; i < size; i++) {
        const half = (factor * moved[i] - (slope?.[i] ?? 0)) / (2 * step);
        hessian[i * size + j] += half;
        hessian[j * size + i] += half;
      }
    }
    return hessian.every(Number.isFinite) ? hessian : null;
  };
  const forward = differences(1e-4);
  if (!forward || (slope && safeFactor(forward, WELL_CURVED))) return forward;
  return differences(-1e-4)?.map((entry, k) => (entry + forward[k]) / 2) ?? null;
}

/** The Cholesky factor, if every squared pivot is above `least`. */
function safeFactor(hessian: Float64Array, least: number): Float64Array | null {
  const [factor, size] = [cholesky(hessian), Math.sqrt(hessian.length)];
  return factor?.every((entry, k) => k % (size + 1) > 0 || entry * entry > least) ? factor : null;
}

function slopeIn(chart: Chart, { density, gradient }: Evaluation): Float64Array {
  return multiply(chart.tangents(density.point), gradient, gradient.length);
}

/** The Newton step. Where the Hessian is not safely positive, its eigenvalues are taken by their size. */
function newtonStep(hessian: Float64Array, slope: Float64Array): { step: Float64Array; isConvex: boolean } {
  const size = slope.length;
  const factor = safeFactor(hessian, FLAT);
  if (factor) return { step: choleskySolve(factor, slope), isConvex: true };
  const { values, vectors } = symmetricEigen(hessian);
  const along = multiply(vectors, slope, size).map((x, j) => x / Math.max(Math.abs(values[j]), FLAT));
  return { step: multiply(along, vectors, size), isConvex: false };
}

/** Descends from a point of the restriction's surface. It is `null` if the run is lost or cannot begin. */
export function descend(
  problem: Problem,
  restriction: Restriction,
  from: Float64Array | null,
  { isLost, guide }: DescentOptions = {},
): Run | null {
  const start = evaluate(problem, from);
  if (!start) return null;
  if (restriction.count === start.gradient.length) return { ...start, converged: true, iterations: 0 };
  let [here, radius, previous, iterations] = [start, 1, Infinity, 0];
  for (; iterations < MOST_ITERATIONS; iterations++) {
    const chart = restriction.chart(here.density);
    const sample = guide && iterations < GUIDED_ITERATIONS ? guide : problem.sample;
    const slope = slopeIn(chart, here);
    const hessian = curvature(
      { ...problem, sample },
      chart,
      here.density,
      sample === problem.sample ? slope : undefined,
    );
    if (!hessian) break;
    const { step, isConvex } = newtonStep(hessian, slope);
    const length = Math.max(...step.map(Math.abs));
    const fall = dot(step, slope);
    // Slight steps that have stopped shrinking are the rounding error of the gradient.
    const isNoise = fall < 1e-15 && length > previous / 2 && sample === problem.sample;
    if (isConvex && (length <= (guide ? GUIDED_TOLERANCE : TOLERANCE) || isNoise))
      return { ...here, converged: true, iterations };
    if (!isConvex && !(fall > 1e-14)) break;
    const first = Math.min(1, radius / length);
    const found = searchLine(problem, here, (share) => chart.lift(step.map((x) => -share * x)), fall, first);
    if (!found) break;
    if (isLost?.(found.there.density, start.density)) return null;
    radius = found.share < first ? Math.max(found.share * length, 0.25) : first < 1 ? 2 * radius : radius;
    [here, previous] = [found.there, length];
  }
  return { ...here, converged: false, iterations };
}

/** Halves a share of the step until the objective falls by enough of the `fall` that its slope promises. */
function searchLine(
  problem: Problem,
  here: Evaluation,
  pointAt: (share: number) => Float64Array | null,
  fall: number,
  first: number,
): { there: Evaluation; share: number } | null {
  const heightOf = (there: Evaluation | null): number =>
    there ? valueAtLevel(there, here.density.level, problem.tuning) : Infinity;
  const noise = 1e-11 * (1 + Math.abs(here.value));
  for (let share = first; share > 1e-9 * first; share /= 2) {
    let there = evaluate(problem, pointAt(share));
    if (!there || !(heightOf(there) <= here.value - 1e-4 * share * fall + noise)) continue;
    // A wild value makes the likelihood exponentially steep, and Newton's steps then too short.
    while (problem.tuning === 0 && fall > 1 && share >= first) {
      const further = evaluate(problem, pointAt(2 * share));
      if (!further || !(further.value - further.density.level < there.value - there.density.level)) break;
      [there, share] = [further, 2 * share];
    }
    return { there, share };
  }
  return null;
}
